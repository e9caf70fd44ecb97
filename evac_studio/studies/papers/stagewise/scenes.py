"""The three scenes, which are shipped examples, and the methods that are compared in them."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.files import load
from evac_studio.scenario.parts.nearest import Nearest
from evac_studio.scenario.parts.stagewise import Stagewise
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage import shipped
from evac_studio.studies.papers.effects import time_taken
from evac_studio.studies.running.jobs import run_to_end
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.statistics import Estimate, estimate
from evac_studio.studies.tuning.search import tune, with_routing

METHODS = SHORTEST, FIXED, STAGEWISE = "shortest path", "fixed split", "stage-wise"
# Stage-wise planning is by the paper's rules alone. Beside it: with λ = 1, and with our additions.
UNPREDICTED, WITH_ADDITIONS = "no prediction", "with our additions"
# Table 1, in the paper's frames, for each method in turn.
PUBLISHED = {"a": (1427, 1153, 1075), "b": (1548, 1439, 1338), "c": (1651, 1651, 1453)}
_TUNING_RUNS, _TUNING_TRIALS = 2, 12

# For a scene and a method, a row for each seed: the evacuation time, and whether the run timed out.
Runs = dict[tuple[str, str], NDArray[np.float64]]


def plans(scene: str, runner: Runner) -> dict[str, Scenario]:
    """A scene under each method. The fixed shares are tuned here, on seeds of their own."""
    drawn = load(shipped.examples()[f"stagewise-{scene}"])
    routings = {
        SHORTEST: Nearest(),
        FIXED: tune(drawn, runner, runs=_TUNING_RUNS, trials=_TUNING_TRIALS),
        STAGEWISE: Stagewise(additions=False),
        UNPREDICTED: Stagewise(additions=False, largest_weight=1.0),
        WITH_ADDITIONS: Stagewise(),
    }
    return {method: with_routing(drawn, routing) for method, routing in routings.items()}


def measure(plan: Scenario) -> tuple[float, float]:
    return time_taken(run_to_end(plan))


def times(runs: Runs, scene: str, method: str) -> NDArray[np.float64]:
    return runs[scene, method][:, 0]


def savings(runs: Runs, scene: str, method: str) -> Estimate:
    """In per cent of the shortest path's time, seed by seed."""
    return estimate((100 * (1 - times(runs, scene, method) / times(runs, scene, SHORTEST))).tolist())
