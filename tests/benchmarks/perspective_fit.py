"""Fits what Shuaib (2022) leaves unstated, on the least ideal trend alone, by the cross-entropy method.

python -m tests.benchmarks.perspective_fit [--rounds 5] [--candidates 32] [--seed 1]

The targets are that row of Table 2, and what section 5 says of those runs. No other trend is run.
"""

import argparse
import json
import math

import numpy as np

from evac_studio.scenario.parts.perspective import TRENDS
from evac_studio.simulation.frames import State
from evac_studio.studies.papers.perspectives.experiment import entering_share, measure
from evac_studio.studies.papers.perspectives.table import PUBLISHED
from evac_studio.studies.running.jobs import Job
from evac_studio.studies.running.runner import Runner
from tests.plans import box, floor, scenario

# Wider searches led to these ranges; docs/models/perspective.md lists them.
RANGES = {
    "right_room": (17, 26),
    "door_y": (5, 6.5),
    "lower_y": (3.8, 4.8),
    "lower_width": (0.9, 1.1),
    "upper_y": (12.8, 13.6),
    "upper_width": (1.0, 1.25),
    "fire_x": (34.5, 35.3),
    "fire_y": (7.6, 8.2),
    "fire_speed": (0.45, 0.5),
    "comfortable_width": (5, 6.3),
    "risk_exponent": (5, 8),
}
# Section 5 in figures: for each observation the range that it allows, and the miss that counts like one person.
ACCOUNT = {
    "heading for the stairs at 4 s": (0, 0, 1),
    "entering, share for the lower exit at 4 s": (0.7, 1, 0.1),
    "entering, share on a direct route at 4 s": (0, 0.3, 0.2),
    "entering, share for the upper exit at 7 s": (0.5, 1, 0.15),
    "from the left room through the lower exit": (5, 100, 1),
    "burned or confined in the upper half": (0, 0, 1),
    "crowded at the lower exit 2 s before it burns": (7, 100, 1.5),
    "seconds by which the upper exit outlasts the lower": (2, 100, 0.25),
}
DOOR_WIDTH, FIRST_SEED, ELITE = 3.0, 1000, 0.2


def plan(values):
    def across(x, name):
        return [[x, values[f"{name}_y"] + side * values.get(f"{name}_width", DOOR_WIDTH) / 2] for side in (-1, 1)]

    right = round(values["right_room"])
    body = {"speed": 2.8, "radius": {"uniform": [0.25, 0.35]}, "perspective": TRENDS["least ideal"]}
    rooms = floor(
        box(0, 0, 40, 20),
        id="ground",
        walls=[[[20, 0], [20, 20]]],
        doors={"door": across(20, "door")},
        exits={"lower": across(40, "lower"), "upper": across(40, "upper")},
        fires=[{"position": [values["fire_x"], values["fire_y"]], "spread_speed": values["fire_speed"]}],
        crowds=[
            {"id": "left-room", "polygon": box(0, 0, 20, 10), "count": 100 - right, **body},
            {"id": "right-room", "polygon": box(20, 0, 40, 10), "count": right, **body},
        ],
    )
    stairs = [{"id": "stairs", "from": {"floor": "ground", "line": [[28, 20], [32, 20]]}}]
    routing = {"type": "perspective", "additions": False}
    routing |= {key: values[key] for key in ("comfortable_width", "risk_exponent")}
    movement = {"type": "social_force", "mass": {"uniform": [77, 83]}}
    return scenario(rooms, stairs=stairs, movement=movement, routing=routing, max_time=60)


def observe(drawn):
    """The five counts, and then the observations of `ACCOUNT`."""
    sample = measure(drawn, (*range(1, 25), math.inf))
    early, later, last, from_left = (
        sample.snapshots[3],
        sample.snapshots[6],
        sample.snapshots[-1],
        sample.stage.crowd == 0,
    )

    lower, upper = np.nan_to_num(sample.lost_at, nan=last.time)
    before, way_out = sample.snapshots[min(max(round(lower) - 3, 0), 24)], np.mean(sample.stage.lines[0].ends, axis=0)
    is_lost = (last.state != State.EVACUATED) & (last.traits["exit"] != 2)
    return (
        *sample.counts,
        np.sum(early.traits["exit"] == 2),
        entering_share(early, "exit", 0),
        entering_share(early, "route", 0),
        entering_share(later, "exit", 1),
        np.sum(from_left & (last.state == State.EVACUATED) & (last.traits["exit"] == 0)),
        np.sum(is_lost & (last.position[:, 1] > 10)),
        np.sum((before.state <= State.TRAPPED) & (np.linalg.norm(before.position[:, :2] - way_out, axis=1) < 3)),
        upper - lower,
    )


def misfit(observed):
    low, high, scale = np.array([*((each, each, 1.5) for each in PUBLISHED["least ideal"]), *ACCOUNT.values()]).T
    return float(np.linalg.norm((observed - np.clip(observed, low, high)) / scale))


def evaluate(runner, candidates, seeds):
    jobs = [Job(plan(values), seed, observe, "candidate") for values in candidates for seed in seeds]
    return np.reshape(list(runner.run(jobs, "Candidates")), (len(candidates), len(seeds), -1)).mean(axis=1)


def fit(runner, rounds, count, generator):
    low, high = np.array(list(RANGES.values()), dtype=float).T

    def named(point):
        return dict(zip(RANGES, (low + point * (high - low)).round(2).tolist(), strict=True))

    mean, spread = np.full(len(low), 0.5), 0.08 * np.eye(len(low))
    for step in range(rounds):
        points = np.clip(generator.multivariate_normal(mean, spread, count), 0, 1)
        seeds = range(FIRST_SEED + 2 * step, FIRST_SEED + 2 * step + 2)
        misfits = np.array([misfit(each) for each in evaluate(runner, [named(point) for point in points], seeds)])
        elite = points[np.argsort(misfits)[: round(ELITE * count)]]
        mean, spread = elite.mean(axis=0), 0.6 * spread + 0.4 * (elite - mean).T @ (elite - mean) / len(elite)
        print(f"round {step + 1}: least misfit {misfits.min():.1f}, median {np.median(misfits):.1f}", flush=True)
    finalists = [named(point) for point in (mean, *elite)]
    observed = evaluate(runner, finalists, range(2 * FIRST_SEED, 2 * FIRST_SEED + 12))
    best = int(np.argmin([misfit(each) for each in observed]))
    return finalists[best], observed[best]


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--candidates", type=int, default=32)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    with Runner() as runner:
        values, observed = fit(runner, given.rounds, given.candidates, np.random.default_rng(given.seed))
    print(json.dumps(values))
    print(f"misfit {misfit(observed):.1f}; counts {observed[:5].round(1)}, published {PUBLISHED['least ideal']}")
    for name, value in zip(ACCOUNT, observed[5:], strict=True):
        print(f"  {name}: {value:.2f}")


if __name__ == "__main__":
    main()
