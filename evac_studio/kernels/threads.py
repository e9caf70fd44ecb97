"""Spreading a kernel over the cores."""

import os
import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")

# A thread pays off from this many people on.
_LEAST_PER_THREAD = 1_500
# Cores and slices are not equally fast. So the caller's slice, as a multiple of an even one, follows who ends first.
_LEAST_LOAD, _MOST_LOAD, _LOAD_STEP = 0.5, 1.5, 0.015
_MOST_THREADS = 8


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Helper:
    """A thread between two bare queues. A future takes too long to hand over, thousands of times a second.

    The queues alone make it correct. The counts of tasks given and done only keep both sides awake for a moment.
    """

    def __init__(self) -> None:
        from evac_studio.kernels.spin_wait import new_counter, signal_and_spin

        self._tasks: SimpleQueue[Any] = SimpleQueue()
        self._outcomes: SimpleQueue[Any] = SimpleQueue()
        self._given, self._done, self._count = new_counter(), new_counter(), 0
        self._signal_and_spin = signal_and_spin
        self._thread = threading.Thread(target=self._serve, name="kernel", daemon=True)
        self._thread.start()

    def give(self, *task: Any) -> None:
        self._tasks.put(task)
        self._count += 1
        self._given[0] = self._count

    @property
    def is_busy(self) -> bool:
        return self._outcomes.empty()

    def outcome(self) -> Any:
        self._signal_and_spin(self._given, self._count, self._done, self._count, False)
        return self._outcomes.get()

    def _serve(self) -> None:
        done = 0
        while task := self._tasks.get():
            try:
                outcome = task[0](*task[1:])
            except BaseException as error:
                outcome = error
            del task
            self._outcomes.put(outcome)
            done += 1
            self._signal_and_spin(self._done, done, self._given, done + 1, True)

    def stop(self) -> None:
        self._tasks.put(None)
        if self._thread is not threading.current_thread():
            self._thread.join()


class Threads:
    """Runs `kernel(first, last, *arguments)` on slices of a range.

    Each item must be computed from the old state alone; then the result is the same for any number of threads.
    """

    def __init__(self, count: int | None = None) -> None:
        self._count = count or min(usable_cores(), _MOST_THREADS)
        self._helpers: list[_Helper] = []
        self._loads: dict[Callable[..., Any], float] = {}
        weakref.finalize(self, _stop, self._helpers)

    def run(
        self, kernel: Callable[..., Outcome], items: int, *arguments: Any, least: int = _LEAST_PER_THREAD
    ) -> list[Outcome]:
        """No thread gets fewer than about `least` items."""
        slices = min(self._count, items // least)
        if slices < 2:
            return [kernel(0, items, *arguments)]
        self._helpers.extend(_Helper() for _ in range(slices - 1 - len(self._helpers)))
        helpers = self._helpers[: slices - 1]
        load = self._loads.get(kernel, 1.0)
        first = int(load * items / slices)
        cuts = [first + (items - first) * index // (slices - 1) for index in range(slices)]
        for index, helper in enumerate(helpers):
            helper.give(kernel, cuts[index], cuts[index + 1], *arguments)
        try:
            own = kernel(0, cuts[0], *arguments)
        finally:
            load += _LOAD_STEP if any(helper.is_busy for helper in helpers) else -_LOAD_STEP
            self._loads[kernel] = min(max(load, _LEAST_LOAD), _MOST_LOAD)
            others = [helper.outcome() for helper in helpers]
        for outcome in others:
            if isinstance(outcome, BaseException):
                raise outcome
        return [own, *others]

    def close(self) -> None:
        _stop(self._helpers)


def _stop(helpers: list[_Helper]) -> None:
    while helpers:
        helpers.pop().stop()
