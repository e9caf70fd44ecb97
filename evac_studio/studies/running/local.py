"""Worker processes on this machine.

The standard library's pool would not do: one killed worker breaks all of it, a running job cannot be stopped,
and each worker runs the user's script again unless that script guards against it.
"""

import os
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Lock
from typing import Any

from evac_studio.studies.running.worker import receive, send

_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SERVE = "from evac_studio.studies.running.worker import serve; serve()"
# A worker may be killed from outside, so its job gets another chance; a job that kills its worker does not get many.
_ATTEMPTS = 2


class LocalWorkers:
    """Each process is served by a thread, and replaced if it dies. Those beyond `at_first` start when needed."""

    def __init__(self, count: int, at_first: int) -> None:
        self.count = count
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="study-worker")
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._lock = Lock()
        self._closed = False
        for _ in range(min(count, at_first)):
            self._idle.put(self._start())

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        return self._threads.submit(self._call, (function, argument))

    def require_alive(self) -> None:
        """Nothing to check: dead processes are replaced."""

    def close(self) -> None:
        """Stop at once, whatever is running."""
        with self._lock:
            self._closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:
                pass

    def _start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the workers were stopped")
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Started from a shortcut on Windows, this process has no standard error to pass on.
                stderr=None if sys.__stderr__ else subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
                # Ctrl+C is for the process that started them, which then stops the workers.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            self._processes.append(process)
        return process

    def _call(self, request: tuple[Any, Any]) -> Any:
        try:
            process = self._idle.get_nowait()
        except queue.Empty:
            process = self._start()
        try:
            for _ in range(_ATTEMPTS):
                try:
                    return _ask(process, request)
                except (EOFError, OSError):
                    process.kill()
                    status = process.wait()
                    process = self._start()
        finally:
            self._idle.put(process)
        raise ChildProcessError(
            f"its worker ended abruptly, {_ATTEMPTS} times (status {status}). If memory is short, use fewer workers."
        )


def _ask(process: subprocess.Popen[bytes], request: tuple[Any, Any]) -> Any:
    assert process.stdin
    assert process.stdout
    send(process.stdin, request)
    value, error = pickle.loads(receive(process.stdout))
    if error:
        raise RuntimeError(error)
    return value
