"""One run as a piece of work: what it is given, and what comes back."""

import hashlib
import threading
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from evac_studio.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from evac_studio.scenario.scenario import Scenario

if TYPE_CHECKING:
    from evac_studio.simulation.engine import Simulation
    from evac_studio.simulation.frames import RunRecord

Value = TypeVar("Value")
# Jobs mostly come seed after seed, so each thread keeps the plan that it last prepared.
_latest = threading.local()


@dataclass(frozen=True)
class Job(Generic[Value]):
    """`measure` is called in a worker with the scenario, its seed set. It must depend on nothing else."""

    scenario: Scenario
    seed: int
    measure: Callable[[Scenario], Value]
    label: str = ""


@dataclass(frozen=True)
class Failure:
    """A run that gave no value. `details` holds the traceback of an unexpected error."""

    label: str
    seed: int
    message: str
    details: str = ""

    @classmethod
    def of(cls, job: Job[Any], message: str, details: str = "") -> "Failure":
        return cls(job.label or job.scenario.name, job.seed, message, details)

    def __str__(self) -> str:
        return f"{self.label}, seed {self.seed}: {self.message}"


def simulating(scenario: Scenario) -> AbstractContextManager["Simulation"]:
    """A simulation for a measuring function to drive. It has one thread, since each core has a worker."""
    from evac_studio.simulation.engine import Simulation
    from evac_studio.simulation.preparation import prepare

    plan = scenario.with_seed(0)
    if getattr(_latest, "plan", None) != plan:
        _latest.plan = _latest.prepared = None
        _latest.prepared, _latest.plan = prepare(plan), plan
    return closing(Simulation(scenario, threads=1, prepared=_latest.prepared))


def run_to_end(scenario: Scenario) -> "RunRecord":
    with simulating(scenario) as simulation:
        return simulation.run()


def evacuation_time(scenario: Scenario) -> float | None:
    return run_to_end(scenario).evacuation_time


def perform(job: Job[Value]) -> Value | Failure:
    try:
        return job.measure(job.scenario.with_seed(job.seed))
    except InputError as error:
        return Failure.of(job, str(error))
    except Exception as error:
        if is_out_of_memory(error):
            return Failure.of(job, OUT_OF_MEMORY)
        return Failure.of(job, f"{type(error).__name__}: {error}", traceback.format_exc())


def compile_kernels(scenario: Scenario) -> None:
    """Take a first step, so that the scenario's kernels are in the cache that all workers read.

    The other workers wait for this, so it is done once for each cache. If a kernel is lacking after all, each worker
    compiles it for itself.
    """
    from evac_studio.kernels.cache import cache_folder, source_key
    from evac_studio.simulation import engine

    needed = repr((source_key(Path(engine.__file__).resolve()), kernels_needed(scenario)))
    done = cache_folder() / f"compiled-{hashlib.sha256(needed.encode()).hexdigest()[:20]}"
    if done.exists():
        return
    # A scenario that cannot start is reported by its own runs.
    with suppress(Exception), simulating(scenario) as simulation:
        simulation.advance()
        done.touch()


def kernels_needed(scenario: Scenario) -> tuple[Any, ...]:
    """Equal for scenarios that use the same parts of the engine."""
    model = scenario.model
    routings = sorted({(crowd.routing or model.routing).type for crowd in scenario.crowds()})
    has_fire = any(floor.fires for floor in scenario.floors)
    return model.movement.type, *routings, model.perception is None, has_fire, model.smoke and model.smoke.type
