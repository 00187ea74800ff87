"""Calls side by side. NOMAD runs one search a process, and fits hold the interpreter: threads will not do.

Each process is a fresh interpreter that is sent lines of JSON. Unlike `multiprocessing`, that never imports
the user's script again, so it works from a notebook or a script without a main guard.
"""

import json
import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple

import psutil

from vaxtwin.core.model import Progress, Runner
from vaxtwin.core.notices import notify
from vaxtwin.formats.writing import Json
from vaxtwin.machine.cache import cache_folder
from vaxtwin.machine.cores import BLAS_THREADS
from vaxtwin.machine.memory import available_memory
from vaxtwin.runners.choice import Scheduler

PROCESS_BYTES = 500_000_000  # that a call needs beyond this process's: libraries, replicates and snapshots
CALLS_ON_A_CLUSTER = 8  # at once; their models and populations all fit in a worker's store


Inbox = SimpleQueue[tuple["_Process", Json | None]]


class Call(NamedTuple):
    label: str
    function: Callable[[Json, Runner, Progress], str | None]
    """At the top of its module. It gives the reason if it failed."""
    argument: Json


Ended = Callable[[Call, str | None], None]
"""Is told each call as it ends, and why it failed if it did."""


def run_calls(
    calls: Sequence[Call], runner: Runner, cores: int, scheduler: Scheduler, ended: Ended, progress: Progress
) -> None:
    """In as many processes as cores and memory allow, or else in turn on the runner."""
    room = available_memory() // (psutil.Process().memory_info().rss + PROCESS_BYTES)
    processes = min(cores, len(calls), room, cores if scheduler is None else CALLS_ON_A_CLUSTER)
    if isinstance(scheduler, os.PathLike):
        scheduler = os.fspath(scheduler)
    if processes > 1 and isinstance(scheduler, str | None):  # A client cannot be handed to another process.
        _in_processes(calls, processes, cores, scheduler, ended, progress)
        return

    def labelled(call: Call, stage: str, done: int, total: int | None) -> None:
        progress(f"{call.label}: {stage}", done, total)

    for call in calls:
        ended(call, call.function(call.argument, runner, partial(labelled, call)))


def _in_processes(
    calls: Sequence[Call], processes: int, cores: int, scheduler: str | None, ended: Ended, progress: Progress
) -> None:
    """The cores are shared among the busy processes, so the last call gets them all."""
    waiting = deque(calls)
    inbox: Inbox = SimpleQueue()
    busy: list[_Process] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                busy.append(_Process(scheduler, inbox, progress))
                busy[-1].start(waiting.popleft())
            for place, process in enumerate(busy):
                process.use((cores + place) // len(busy))
            process, message = inbox.get()
            if process not in busy:
                continue
            if message is None:
                busy.remove(process)
                code = process.stop()
                ended(process.call, f"Its process ended with code {code}. It may have run out of memory.")
            elif "progress" in message:
                process.show(*message["progress"])
            elif "warning" in message:
                notify(message["warning"], keep=False)
            elif "fatal" in message:
                raise OSError(*message["fatal"])
            else:
                process.end_stage()
                ended(process.call, message["error"])
                if waiting:
                    process.start(waiting.popleft())
                else:
                    busy.remove(process)
                    process.stop()
    finally:
        for process in busy:
            process.stop()


class _Process:
    call: Call

    def __init__(self, scheduler: str | None, inbox: Inbox, progress: Progress) -> None:
        self._progress, self._threads = progress, 0
        self._stage: tuple[str, int] | None = None
        settings = dict.fromkeys(BLAS_THREADS, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
        if folder := cache_folder():  # Or each process would tell of the same folder that was passed by.
            settings["VAXTWIN_CACHE"] = str(folder)
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "vaxtwin.runners.child", scheduler or ""],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
            start_new_session=True,  # Ctrl-C is for this process, which then stops the others.
        )
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def start(self, call: Call) -> None:
        self.call = call
        self._send({"call": [f"{call.function.__module__}:{call.function.__name__}", call.argument]})

    def use(self, threads: int) -> None:
        if threads != self._threads:
            self._threads = threads
            self._send({"threads": max(threads, 1)})

    def show(self, stage: str, done: int, total: int | None) -> None:
        stage = f"{self.call.label}: {stage}"
        if self._stage and self._stage[0] != stage:
            self.end_stage()
        self._stage = None if done == total else (stage, total or done)
        self._progress(stage, done, total)

    def end_stage(self) -> None:
        if self._stage:
            self._progress(self._stage[0], self._stage[1], self._stage[1])
        self._stage = None

    def stop(self) -> int:
        """End the process, and give its exit code. It leaves as soon as its input closes."""
        with suppress(OSError):
            self._child.stdin.close()  # type: ignore[union-attr]
        with suppress(subprocess.TimeoutExpired):
            return self._child.wait(0.2)
        self._child.kill()
        return self._child.wait()

    def _send(self, message: Json) -> None:
        assert self._child.stdin
        with suppress(OSError):  # It has died, which the listener reports.
            self._child.stdin.write(json.dumps(message).encode() + b"\n")
            self._child.stdin.flush()

    def _listen(self, inbox: Inbox) -> None:
        assert self._child.stdout
        with self._child.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # Something else printed while the interpreter started.
                    inbox.put((self, dict(json.loads(line))))
        inbox.put((self, None))
