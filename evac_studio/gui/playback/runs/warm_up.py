"""Compiling kernels in a child process. In this one the compiler would hold the GIL and make the window stutter.

The child reads a scenario from its standard input, exercises it, and so fills the cache on disk.
"""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import evac_studio
from evac_studio.scenario import files
from evac_studio.scenario.building import Floor
from evac_studio.scenario.parts.nearest import Nearest
from evac_studio.scenario.scenario import Scenario

Done = TypeVar("Done")

_TICKS_EXERCISED = 25


class ColdCache(BaseException):
    """A kernel is not in the cache. It is no `Exception`, so that the compiler's own handlers let it pass."""


@cache
def _listener_class() -> Callable[[Callable[[], object]], Any]:
    """Made on demand, so that the window opens without numba."""
    from numba.core import event

    class Listener(event.Listener):
        def __init__(self, react: Callable[[], object]) -> None:
            self._react, self._thread = react, threading.get_ident()

        def on_start(self, started: Any) -> None:
            ours = started.data["dispatcher"].py_func.__module__.startswith("evac_studio.")
            if ours and threading.get_ident() == self._thread:
                self._react()

        def on_end(self, ended: Any) -> None:
            pass

    return Listener


@contextmanager
def on_compiling(react: Callable[[], object]) -> Iterator[None]:
    """Calls `react` whenever this thread is about to compile one of our kernels."""
    from numba.core import event

    with event.install_listener("numba:compile", _listener_class()(react)):
        yield


@contextmanager
def cached_kernels_only() -> Iterator[None]:
    """Raises `ColdCache` rather than compile."""

    def refuse() -> None:
        raise ColdCache

    with on_compiling(refuse):
        yield


class Compiler:
    """`run` blocks its thread; `cancel` may come from another."""

    def __init__(self) -> None:
        self._children: list[subprocess.Popen[bytes]] = []

    def with_kernels(
        self,
        work: Callable[[], Done],
        undo: Callable[[], object],
        scenario: Scenario,
        progress: Callable[[str], object],
    ) -> Done:
        """Do `work`. If it lacks a kernel, `undo` its start, compile all that the scenario needs, and do it again."""
        with suppress(ColdCache), cached_kernels_only():
            return work()
        undo()
        self.run(scenario, progress)
        return work()

    def run(self, scenario: Scenario, progress: Callable[[str], object]) -> None:
        """If the child fails, the run compiles for itself and reports whatever is wrong."""
        text = "Compiling the models. It takes up to a minute, and only this once"
        try:
            progress(text)
            self._children.append(child := _start_child(scenario, subprocess.PIPE))
            if scenario.model.routing != Nearest() and (os.cpu_count() or 1) > 1:
                # While the first is busy with the routing, this one gets on with the movement.
                plain = scenario.changed(model=scenario.model.changed(routing=Nearest()))
                self._children.append(_start_child(plain, subprocess.DEVNULL))
            for count, _ in enumerate(child.stdout or (), 1):
                progress(f"{text}. Part {count}")
            child.wait()
        finally:
            for each in self._children:
                with each:
                    each.kill()

    def cancel(self) -> None:
        for child in self._children:
            child.kill()


def _start_child(scenario: Scenario, output: int) -> "subprocess.Popen[bytes]":
    """It prints a line for each kernel."""
    package_parent = str(Path(evac_studio.__file__).resolve().parents[1])
    paths = os.pathsep.join(filter(None, [package_parent, os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryFile() as given:
        given.write(files.dumps(scenario).encode("utf-8"))
        given.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=given,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": paths},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


def eventful(scenario: Scenario) -> Scenario:
    """What would only happen late in a run happens at once: fires burn, all are under way, and some are lost."""
    lost = next((each for each in scenario.crowds() if scenario.model.perception and not each.role), None)

    def hurried(floor: Floor) -> Floor:
        crowds = [each.changed(knows=(), exit=None) if each is lost else each for each in floor.crowds]
        fires = [each.changed(starts_at=0.0) for each in floor.fires]
        return floor.changed(fires=fires, crowds=[each.changed(delay=0.0) for each in crowds])

    return scenario.changed(floors=[hurried(floor) for floor in scenario.floors])


def _exercise(scenario: Scenario) -> None:
    """Everything that a run and its view will call."""
    from evac_studio.simulation.annotations import Request
    from evac_studio.simulation.engine import Simulation

    simulation = Simulation(eventful(scenario))
    for _ in range(_TICKS_EXERCISED):
        simulation.advance()
    simulation.record()
    simulation.restore(simulation.frame())
    for legend in simulation.stage.maps:
        simulation.annotate(Request(legend.key, frozenset(simulation.stage.overlays), person=0))
    simulation.close()


if __name__ == "__main__":
    with on_compiling(lambda: print(flush=True)):
        _exercise(files.parse(files.parse_json(sys.stdin.buffer.read().decode("utf-8"))))
