"""Fitting the headway model's one set of parameters to the measured crowds.

Runs are noisy, so no single pair of them gives a gradient. Each round runs a cloud of parameter sets round the
present one, each on a seed of its own, fits a plane to every figure's errors in all rounds so far, and moves
toward the best point of those planes.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.plain import json_text
from evac_studio.scenario.overrides import with_values
from evac_studio.scenario.parts.headway import Headway
from evac_studio.storage.atomic import write_text
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.running.jobs import Job
from evac_studio.studies.running.runner import Runner
from evac_studio.studies.validation import experiments
from evac_studio.studies.validation.case import Trial
from evac_studio.studies.validation.experiments import (
    FITTED_DENSITIES,
    FITTED_SINGLE_FILE,
    SINGLE_FILE,
    SPEED_TOLERANCE,
    Datum,
)

FILES = ("parameters.json", "errors.csv")
ROUNDS, SETS_PER_ROUND = 3, 32

# Where the search starts, and the relative size of its steps.
_START = {
    "time_gap": (0.7, 0.05),
    "body_depth": (0.95, 0.03),
    "lane_width": (1.45, 0.04),
    "crowding": (1.82, 0.02),
    "crowding_exponent": (3.6, 0.04),
    "anticipation": (0.35, 0.12),
    "thinning": (1.8, 0.12),
    "view_width": (2.0, 0.08),
    "overtaking": (1.2, 0.12),
    "spreading": (0.15, 0.12),
    "sidestepping": (3.5, 0.06),
    "wall_gap": (1.08, 0.03),
    "wall_foresight": (1.1, 0.12),
    "eagerness": (1.0, 0.12),
}
# Holds back parameters that the data says little about.
_INERTIA = 0.8


def calibrate(out: Path, runner: Runner, rounds: int = ROUNDS, sets: int = SETS_PER_ROUND) -> dict[str, float]:
    """Writes the parameters, and each fitted figure's expected error as a share of its tolerance."""
    trials, data = _fitted_data()
    start, steps = np.log([value for value, _ in _START.values()]), np.array([step for _, step in _START.values()])
    generator = np.random.default_rng(1)
    centre, cloud, errors = np.zeros(len(start)), np.empty((0, len(start))), np.empty((0, len(data)))
    for index in range(rounds):
        half = generator.choice([-1.0, 1.0], (sets // 2, len(start)))
        points = centre + np.vstack([half, -half])
        candidates = [_parameters(start + point * steps) for point in points]
        found = _errors(candidates, trials, data, 1000 * (index + 1), runner, f"Round {index + 1} of {rounds}")
        cloud, errors = np.vstack([cloud, points]), np.vstack([errors, found])
        move, expected = _best_move(cloud - centre, errors)
        centre = centre + move
    parameters = _parameters(start + centre * steps)
    parameters["body_depth"] = min(parameters["body_depth"], deepest_body(parameters["time_gap"]))
    write_text(out / FILES[0], json_text(parameters))
    rows = ((datum.label, datum.published, error) for datum, error in zip(data, expected, strict=True))
    write_csv(out / FILES[1], ("figure", "published", "error_over_tolerance"), rows)
    return parameters


def deepest_body(time_gap: float) -> float:
    """In the densest single file people touch, and walk at (1 - body_depth) * spacing / time_gap.

    That needs no run, so it bounds the result instead of joining the fit: a quarter above the band's lower end.
    """
    density = max(SINGLE_FILE)
    return round(1 - 1.25 * SINGLE_FILE[density][0] * time_gap * density, 2)


def _fitted_data() -> tuple[dict[str, Trial], list[Datum]]:
    (flow_trials, flows), (speed_trials, speeds) = experiments.flows(), experiments.speeds()
    trials, data = flow_trials | speed_trials, [datum for datum in (*flows, *speeds) if not datum.held_out]
    # One figure speaks for the upper half of the range of widths, so it counts double.
    widest = max(data, key=lambda datum: datum.published)
    data[data.index(widest)] = replace(widest, tolerance=widest.tolerance / 2)
    for density in FITTED_DENSITIES:
        label = f"Weidmann, {density:g} persons/m²"
        trials[label] = experiments.corridor_trial(10, density, people=round(100 * density))
        data.append(Datum(label, experiments.weidmann_speed(density), SPEED_TOLERANCE, label, "speed"))
    for density in FITTED_SINGLE_FILE[:-1]:
        label, (low, high) = f"single file, {density} persons/m", SINGLE_FILE[density]
        trials[label] = experiments.single_file_trial(density)
        data.append(Datum(label, (low + high) / 2, (high - low) / 2, label, "speed"))
    return {datum.trial: replace(trials[datum.trial], runs=1) for datum in data}, data


def _parameters(logarithms: NDArray[np.float64]) -> dict[str, float]:
    ranges = Headway.settings()
    return {
        name: round(float(np.clip(value, ranges[name].low, ranges[name].high)), 2)
        for name, value in zip(_START, np.exp(logarithms), strict=True)
    }


def _errors(
    candidates: list[dict[str, float]],
    trials: dict[str, Trial],
    data: list[Datum],
    seed: int,
    runner: Runner,
    title: str,
) -> NDArray[np.float64]:
    """A row for each candidate and a column for each datum, in tolerances; NaN where a run gave no figure."""
    keys = [(index, name) for index in range(len(candidates)) for name in trials]
    jobs = [
        Job(
            with_values(trials[name].scenario, [("model.movement", {"type": "headway", **candidates[index]})]),
            seed + index,
            trials[name].measure,
            name,
        )
        for index, name in keys
    ]
    figures = dict(zip(keys, runner.run(jobs, title), strict=True))
    values = [[(figures[index, d.trial] or {}).get(d.key) for d in data] for index in range(len(candidates))]
    return np.asarray((np.array(values, dtype=float) - [d.published for d in data]) / [d.tolerance for d in data])


def _best_move(
    cloud: NDArray[np.float64], errors: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The move within the cloud, and the errors expected there. Errors near their tolerance count far more."""
    from scipy.optimize import least_squares

    design = np.column_stack([np.ones(len(cloud)), cloud])
    planes = np.array([np.linalg.lstsq(design[~np.isnan(each)], each[~np.isnan(each)])[0] for each in errors.T])

    def expected(move: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(planes[:, 0] + planes[:, 1:] @ move)

    def penalties(move: NDArray[np.float64]) -> NDArray[np.float64]:
        error = expected(move)
        return np.concatenate([error * np.sqrt(1 + (error / 0.6) ** 6), _INERTIA * move])

    move = least_squares(penalties, np.zeros(cloud.shape[1]), bounds=(-0.7, 0.7)).x
    return move, expected(move)
