"""A worker process, and the messages that pass between it and the process that started it."""

import gc
import os
import pickle
import queue
import threading
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

import cloudpickle

_LENGTH_BYTES = 8


def send(pipe: IO[bytes], message: Any) -> None:
    content = cloudpickle.dumps(message)
    pipe.write(len(content).to_bytes(_LENGTH_BYTES) + content)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """The next message, still pickled. Raises `EOFError` if the other process has gone."""
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES)))


def _read(pipe: IO[bytes], length: int) -> bytes:
    content = pipe.read(length)
    if len(content) < length:
        raise EOFError
    return content


def serve() -> None:
    """Answer each `(function, argument)` on standard input with `(value, error)` on standard output."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows a library that looks at standard input as it loads, as SciPy's OpenBLAS does, waits for any read
    # that another thread has begun there. So the pipe is standard input no longer.
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123 - a device
        os.dup2(nothing.fileno(), 0)
    # Whatever a run prints must not get among the answers.
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # Imported at once, so that this worker gets ready while another compiles.
    import_module("evac_studio.simulation.engine")
    # The modules stay for good, so the collector need not look through them again in every run.
    gc.freeze()
    threading.Thread(target=_listen, args=(questions, requests), daemon=True).start()
    while True:
        request = requests.get()
        try:
            function, argument = pickle.loads(request)
            send(answers, (function(argument), None))
        except Exception as error:
            send(answers, (None, f"{type(error).__name__}: {error}"))


def _listen(questions: IO[bytes], requests: "queue.SimpleQueue[bytes]") -> None:
    """Ends the worker when the process that started it has gone, even in mid-run."""
    with suppress(EOFError, OSError):
        while True:
            requests.put(receive(questions))
    os._exit(0)
