"""Who should get scarce vaccine. The names exported here are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from vaxtwin._api import *  # noqa: F403
else:
    # Loaded on first use, so that the command line starts without numpy or pydantic.
    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            return getattr(import_module("vaxtwin._api"), name)
        raise AttributeError(f"module 'vaxtwin' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
