import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def reference_data():
    """The folder of third-party files that cannot ship with the project."""
    folder = os.environ.get("VAXTWIN_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs third-party files: set VAXTWIN_REFERENCE_DATA to their folder")
    return Path(folder)
