"""Running today's vaxtwin or the first release's, in fresh processes.

Those processes import this file before they choose a version, so it imports neither vaxtwin nor numpy.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.speed.probe import BenchmarkError

REPOSITORY = Path(__file__).parents[2]
RELEASE = "a0af022"
ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "MKL_NUM_THREADS")


class Version(NamedTuple):
    source: Path
    """The folder that holds the package `vaxtwin`."""
    cache: Path

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Libraries get one thread, and the peak memory is the call's own."""
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), self._enter) as pool:
            return pool.submit(function, *arguments).result()

    def command(self, *words: str) -> None:
        """Run `vaxtwin WORDS`. Without -P, the package in the working folder would come first."""
        done = subprocess.run(
            [sys.executable, "-P", "-m", "vaxtwin", *words],
            env=os.environ | self._environment(),
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise BenchmarkError(f"{done.stderr}`vaxtwin {' '.join(words)}` failed in {self.source}.")

    def _environment(self) -> dict[str, str]:
        return {"PYTHONPATH": str(self.source), "VAXTWIN_CACHE": str(self.cache)}

    def _enter(self) -> None:
        if "vaxtwin" in sys.modules:
            raise BenchmarkError("vaxtwin was imported before its version was chosen.")
        os.environ.update(self._environment() | dict.fromkeys(ONE_THREAD, "1"))
        sys.path.insert(0, str(self.source))


def unpack(commit: str, repository: Path) -> Path:
    """A folder under build/ with that commit's package alone, so that the benchmarks stay today's."""
    folder = repository / "build" / f"vaxtwin-{commit}"
    if folder.exists():
        return folder
    folder.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        archive, draft = Path(scratch, "source.zip"), Path(scratch, "source")
        words = ["git", "archive", f"--output={archive}", commit, "vaxtwin"]
        try:
            subprocess.run(words, cwd=repository, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise BenchmarkError(
                f"The benchmark times commit {commit} too, and git cannot give it from {repository}. "
                "Run it in a clone with the whole history: `git fetch --unshallow` completes a shallow one."
            ) from error
        with zipfile.ZipFile(archive) as files:
            files.extractall(draft)
        return draft.rename(folder)
