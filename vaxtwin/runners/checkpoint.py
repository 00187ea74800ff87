"""A log of the replicates that a long job has run, so that it need not run them again.

Searches and fits are repeatable from their seeds. Started again, one asks for the same jobs in the same
order, gets them from the log at once, and goes on from where it was stopped. It needs no state of its own.
"""

import hashlib
import json
import math
import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from vaxtwin.core.model import Array, Job, Model, Outcome, Runner
from vaxtwin.core.notices import notify
from vaxtwin.core.orders import has_order, tiers_of
from vaxtwin.formats.versions import FORMATS, require_readable
from vaxtwin.machine import cache
from vaxtwin.scenario.built import ScenarioModel

CACHED_BYTES = 1_000_000_000  # of checkpoints whose commands were never run again
MAGIC = b"vaxtwin checkpoint"
LONGEST_HEADER = 256
RECORD = struct.Struct("<16sQI")  # the key of a call, its payload's length, and the CRC-32 of key and payload


@contextmanager
def checkpointed(runner: Runner, path: Path, fingerprint: str, *, essential: bool = True) -> Iterator[Runner]:
    """The runner, with a memory in the file at `path`. The file is removed once the block has succeeded."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b", buffering=0) as file:
        yield _Log(runner, file, path, fingerprint, essential)
    path.unlink(missing_ok=True)


@contextmanager
def resumable(runner: Runner, job: object, code: object) -> Iterator[Runner]:
    """For a command that leaves its folder untouched until it ends: its checkpoint is in the cache.

    Nobody sees it there, so it is never trusted after a change to the `code` or to our source, and a full
    disk only ends it.
    """
    source = [file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py"))]
    name, fingerprint = f"checkpoint-{digest(job)}", digest((code, source))
    with ExitStack() as stack:
        if place := cache.cache_folder():
            cache.trim("checkpoint", CACHED_BYTES)
            with suppress(OSError):
                runner = stack.enter_context(checkpointed(runner, place / name, fingerprint, essential=False))
        yield runner


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]


class _Log:
    def __init__(self, runner: Runner, file: BinaryIO, path: Path, fingerprint: str, essential: bool) -> None:
        self._runner, self._file, self._path, self._essential = runner, file, path, essential
        self._places: dict[bytes, tuple[int, int]] = {}
        self._model: tuple[Model | None, bytes] = None, b""
        header = b"%s %d %s\n" % (MAGIC, FORMATS["checkpoint"], fingerprint.encode())
        size, _ = file.seek(0, 2), file.seek(0)
        first = file.read(LONGEST_HEADER)
        self._end = self._scan(len(header), size) if first.startswith(header) else 0
        if not self._end and (other := re.match(MAGIC + rb" (\d+) \S+\n", first)):
            require_readable("checkpoint", int(other[1]), path)
            cause = "is from another release of vaxtwin or of its libraries. Its work is done again."
            notify(f"{path}: {cause}", keep=False)
        elif self._end < size:
            cause = f"is damaged or cut off after {len(self._places):,} sound records"
            notify(f"{path}: {cause}. The work after them is done again, with the same results.", keep=False)
        file.truncate(self._end)
        if not self._end:
            self._append(header)

    def __call__(self, model: Model, jobs: Sequence[Job]) -> list[Outcome]:
        # Our deterministic models are quick, and users' own cannot be told apart.
        if not isinstance(model, ScenarioModel) or not model.stochastic:
            return self._runner(model, jobs)
        key = self._key(model, jobs)
        if key in self._places:
            start, length = self._places[key]
            self._file.seek(start)
            return _decode(self._file.read(length))
        outcomes = self._runner(model, jobs)
        payload = _encode(outcomes)
        with suppress(*() if self._essential else (OSError,)):
            self._append(RECORD.pack(key, len(payload), zlib.crc32(key + payload)) + payload)
            self._places[key] = self._end - len(payload), len(payload)
        return outcomes

    def _key(self, model: ScenarioModel, jobs: Sequence[Job]) -> bytes:
        if self._model[0] is not model:
            described = model.name + model.scenario.model_dump_json() + str(model.settings or "")
            self._model = model, hashlib.sha256(described.encode()).digest()
        key = hashlib.sha256(self._model[1])
        for job in jobs:
            plan = None if job.plan is None else np.asarray(job.plan, float).tolist()
            key.update(tiers_of(job.plan).tobytes() if has_order(job.plan) else b"")  # type: ignore[arg-type]
            key.update(repr((plan, int(job.seed), job.replicates, job.daily)).encode())
        return key.digest()[:16]

    def _scan(self, end: int, size: int) -> int:
        """Index the sound records after the header's end, and give the place where they end."""
        self._file.seek(end)
        while end + RECORD.size <= size:
            key, length, check = RECORD.unpack(self._file.read(RECORD.size))
            start = end + RECORD.size
            if start + length > size or zlib.crc32(key + self._file.read(length)) != check:
                break
            self._places[key], end = (start, length), start + length
        return end

    def _append(self, data: bytes) -> None:
        try:
            written = 0
            while written < len(data):
                written += self._file.write(data[written:])
        except BaseException as error:  # A full disk or Ctrl-C must not leave half a record.
            self._file.truncate(self._end)
            if isinstance(error, OSError):
                error.filename = str(self._path)
            raise
        self._end += len(data)


def _encode(outcomes: Sequence[Outcome]) -> bytes:
    """A line of JSON with each array's name, type and shape, then the arrays' bytes, all deflated."""
    tables = [(outcome.totals, outcome.by_group, outcome.daily) for outcome in outcomes]
    layout = [
        [{name: (a.dtype.str, a.shape) for name, a in table.items()} for table in three] for three in tables
    ]
    arrays = [array.tobytes() for three in tables for table in three for array in table.values()]
    return zlib.compress(b"".join([json.dumps(layout).encode(), b"\n", *arrays]), 1)


def _decode(payload: bytes) -> list[Outcome]:
    layout, _, data = zlib.decompress(payload).partition(b"\n")
    offset = 0

    def take(dtype: str, shape: list[int]) -> Array:
        nonlocal offset
        array = np.frombuffer(data, dtype, math.prod(shape), offset)
        offset += array.nbytes
        return array.reshape(shape).copy()

    return [
        Outcome(*({name: take(*kind) for name, kind in table.items()} for table in three))
        for three in json.loads(layout)
    ]
