"""Runs Python trackers in forked processes, since threads would share one interpreter's lock.

The library's threads still simulate and score. Each lends its run's tracker to a worker, frame by frame.
"""

from __future__ import annotations

import contextlib
import functools
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection, Pipe
from typing import Any

from . import _native
from ._trackers import Failure, Kind, LocalSession


def _serve(pipe: Connection, kinds: Sequence[Kind]) -> None:
    sessions: dict[int, LocalSession] = {}
    while True:
        number, start, frame, ended = pipe.recv()
        for old in ended:
            sessions.pop(old, None)
        answer: object = None
        try:
            if start is not None:
                sessions[number] = LocalSession(kinds[start[0]], *start[1:])
            else:
                answer = sessions[number].frame(*frame)
        except Failure as failure:
            answer = failure
        _flush()
        pipe.send(answer)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        if stream is not None:
            stream.flush()


class _Worker:
    """Serves one thread."""

    def __init__(self, kinds: Sequence[Kind], others: Sequence[_Worker]) -> None:
        self.pipe, theirs = Pipe()
        self.ended: list[int] = []
        self.fate = ""
        _flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of the library's threads, which it does not need.
            self.process = os.fork()
        if self.process == 0:
            code = 1
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                for worker in (self, *others):
                    worker.pipe.close()
                _serve(theirs, kinds)
            except SystemExit as leaving:
                code = leaving.code if isinstance(leaving.code, int) else 1
            finally:
                os._exit(code)
        theirs.close()

    def ask(self, number: int, start: tuple[Any, ...] | None, frame: tuple[Any, ...] | None) -> Any:
        ended, self.ended = self.ended, []
        try:
            self.pipe.send((number, start, frame, ended))
            answer = self.pipe.recv()
        except (EOFError, OSError):
            raise Failure(f"its process {self.stop()}") from None
        if isinstance(answer, Failure):
            raise answer
        return answer

    def stop(self) -> str:
        """Says how it ended."""
        process, self.process = self.process, 0
        if process:
            os.kill(process, signal.SIGKILL)
            code = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
            self.fate = f"exited with code {code}" if code >= 0 else f"was killed by signal {-code}"
        return self.fate


class _RemoteSession:
    def __init__(self, pool: _Pool, kind: int, rig: _native.Rig, options: dict[str, Any], seed: int) -> None:
        self._worker, self._number = pool.enter(kind)
        self._worker.ask(self._number, (kind, rig, options, seed), None)

    def frame(self, packets: list[_native.Packet], time: float) -> dict[str, Any]:
        answer: dict[str, Any] = self._worker.ask(self._number, None, (packets, time))
        return answer

    def __del__(self) -> None:
        if hasattr(self, "_worker"):
            self._worker.ended.append(self._number)


class _Pool:
    """A worker for each thread and class, so that a crash fails one run alone. Most fork before any thread starts."""

    def __init__(self, kinds: Sequence[Kind], jobs: int) -> None:
        self._kinds = kinds
        self._lock = threading.Lock()
        self._all: list[_Worker] = []
        self._by_thread: dict[tuple[int, int], _Worker] = {}
        self._sessions = 0
        self._open = True
        self._idle = [self._fork() for _ in range(min(jobs, len(os.sched_getaffinity(0))) * len(kinds))]

    def _fork(self) -> _Worker:
        self._all.append(_Worker(self._kinds, self._all))
        return self._all[-1]

    def enter(self, kind: int) -> tuple[_Worker, int]:
        with self._lock:
            if not self._open:
                raise Failure("the job has ended")
            key = threading.get_ident(), kind
            if key not in self._by_thread or not self._by_thread[key].process:
                self._by_thread[key] = self._idle.pop() if self._idle else self._fork()
            self._sessions += 1
            return self._by_thread[key], self._sessions

    def close(self) -> None:
        with self._lock:
            self._open = False
            for worker in self._all:
                worker.stop()


@contextlib.contextmanager
def workers_for(kinds: Sequence[Kind], jobs: int) -> Iterator[None]:
    """Within this, the classes run in workers if there are several jobs."""
    if jobs < 2 or not kinds:
        yield
        return
    with contextlib.closing(_Pool(kinds, jobs)) as pool:
        for index, kind in enumerate(kinds):
            kind.start = functools.partial(_RemoteSession, pool, index)
        yield
