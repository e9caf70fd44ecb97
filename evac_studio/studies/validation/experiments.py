"""Measured crowds: flow through bottlenecks and speed in corridors.

The flows by width are those of Seyfried and others (2009) and of the Jülich series of 2006, as tabulated in
JuPedSim's validation files, and second-hand those of Kretz and others (2006) and of Hermes 2009. The others were
measured on trajectories of the Pedestrian Dynamics Data Archive, Forschungszentrum Jülich: Hermes 2009
(doi:10.34735/ped.2009.14), CrowdQueue 2018 (doi:10.34735/ped.2018.1) and BaSiGo 2013.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.sketches import Data, Outline, box, floor, moved, named, scenario
from evac_studio.studies.statistics import estimate
from evac_studio.studies.validation.case import FITTED, INDEPENDENT, Case, Finding, Measured, Trial, between, near
from evac_studio.studies.validation.measuring import corridor_speed, counts, counts_anywhere

FLOW_TOLERANCE, MEAN_FLOW_TOLERANCE, SPEED_TOLERANCE = 0.2, 0.1, 0.15

# Width in m: persons/s.
_SEYFRIED = {0.8: 1.29, 0.9: 1.67, 1.0: 1.90, 1.1: 2.12, 1.2: 2.36}
_JUELICH = {
    0.9: 1.59,
    1.0: 1.83,
    1.1: 1.99,
    1.2: 2.31,
    1.4: 2.71,
    1.6: 2.84,
    1.8: 3.55,
    2.0: 3.55,
    2.2: 4.06,
    2.5: 5.12,
}
_KRETZ = {0.4: 0.89, 0.5: 1.03, 0.8: 1.43}
_HERMES, _HERMES_PEOPLE = {2.4: 5.80, 4.4: 9.53}, 350
_NARROW_EXITS = {0.7: (1.618, 148), 1.2: (2.335, 170)}
_GATE_FLOW = 1.161
# Density in persons/m²: speed in m/s.
_ONE_WAY = {0.516: 1.357, 1.121: 1.215, 1.645: 0.989, 2.065: 0.659, 2.955: 0.352}
_TWO_WAY = {0.993: 1.035}
# Persons/m: the 10th and the 90th percentile of speed, in m/s.
SINGLE_FILE = {
    0.5: (0.71, 1.39),
    0.9: (0.45, 1.10),
    1.3: (0.19, 0.61),
    1.7: (0.07, 0.38),
    2.1: (0.03, 0.27),
    2.5: (0.02, 0.22),
}
# The calibration never sees these widths, the 1.2 m exit, or these densities.
_HELD_OUT_WIDTHS = (0.5, 0.9, 1.1, 1.4, 1.8, 2.2, 2.4)
_HELD_OUT_DENSITIES = (0.516, 2.065)
# It also sees Weidmann's curve and single file at these densities. The densest file only bounds one parameter.
FITTED_DENSITIES, FITTED_SINGLE_FILE = (1.0, 2.0, 3.0, 4.0), (1.3, 1.7, 2.1, 2.5)


@dataclass(frozen=True)
class Datum:
    """One measured value, with the trial that repeats it and the figure to compare."""

    label: str
    published: float
    tolerance: float
    trial: str
    key: str
    held_out: bool = False


def weidmann_speed(density: float) -> float:
    return max(1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))), 0.0)


def bottleneck_floor(width: float, length: float = 1.0, count: int | None = None) -> Data:
    """An opening between two wide rooms, with a crowd of 2.6 persons/m² waiting a metre before it."""
    count = count or round(60 + 40 * width)
    half = max(4.0, width / 2 + 3)
    depth = count / 2.6 / (2 * half) + 1
    return floor(
        box(-depth, -half, length + 4, half),
        obstacles=[box(0, width / 2, length, half), box(0, -half, length, -width / 2)],
        exits={"out": [[length + 4, -half], [length + 4, half]]},
        counters=named({"neck": [[length / 2, -width / 2], [length / 2, width / 2]]}),
        crowds=[{"polygon": box(-depth, -half, -1, half), "count": count}],
    )


def _gate() -> Scenario:
    """75 people in a pen 5.6 m wide, before a gate 0.5 m wide and 1.1 m long with a bevelled mouth."""
    side = [[0, 2.8], [0, 0.4], [0.15, 0.25], [1.1, 0.25], [1.1, 2.8]]
    return scenario(
        floor(
            box(-6.7, -2.8, 5, 2.8),
            obstacles=[side, [[x, -y] for x, y in side]],
            exits={"out": [[5, -2.8], [5, 2.8]]},
            counters=named({"neck": [[0.5, -0.25], [0.5, 0.25]]}),
            crowds=[{"polygon": box(-6.7, -2.8, 0, 2.8), "count": 75}],
        )
    )


def _narrow_exit(width: float, count: int) -> Scenario:
    """A corridor of 1.8 x 8 m, fed from a waiting room and ending in a narrower exit."""
    outline: Outline = [[0, -0.9], [0, 0.9], [-8, 0.9], [-8, 3], [-20, 3], [-20, -3], [-8, -3], [-8, -0.9]]
    exits = {"neck": [[0, -width / 2], [0, width / 2]]}
    return scenario(floor(outline, exits=exits, crowds=[{"polygon": box(-20, -3, -9, 3), "count": count}]))


def corridor_trial(width: float, density: float, *, two_way: bool = False, people: int = 300, runs: int = 5) -> Trial:
    """A corridor filled evenly. Its middle is measured from 6 to 14 s, before the thinning ends get there."""
    margin, duration = 20.0, 14
    length = 2 * margin + people / (density * width)
    ends = ("east", "west") if two_way else ("east",)
    count = round(density * width * length / len(ends))
    plan = floor(
        box(-1, 0, length + 1, width),
        exits={"east": [[length + 1, 0], [length + 1, width]], "west": [[-1, 0], [-1, width]]},
        crowds=[{"polygon": box(0, 0, length, width), "count": count, "exit": end} for end in ends],
    )
    measure = partial(corridor_speed, areas=[box(margin, 0, length - margin, width)], start=6)
    return Trial(scenario(plan, max_time=duration), measure, runs)


def single_file_trial(density: float, runs: int = 3) -> Trial:
    length, width = 150.0, 0.5
    positions = [[(place + 0.5) / density, width / 2] for place in range(int(length * density))]
    plan = floor(
        box(0, 0, length, width), exits={"east": [[length, 0], [length, width]]}, crowds=[{"positions": positions}]
    )
    measure = partial(corridor_speed, areas=[box(35, 0, length - 35, width)], start=10)
    return Trial(scenario(plan, max_time=20), measure, runs)


def flows() -> tuple[dict[str, Trial], list[Datum]]:
    trials = {"gate 0.5 m": Trial(_gate(), counts_anywhere, 10)}
    measured = [("CrowdQueue gate, 0.5 m", _GATE_FLOW, "gate 0.5 m", False)]
    for width, (flow, count) in _NARROW_EXITS.items():
        trials[f"exit {width} m"] = Trial(_narrow_exit(width, count), counts_anywhere, 10)
        measured.append((f"Hermes corridor exit, {width} m", flow, f"exit {width} m", width == 1.2))
    for source, series in (
        ("Kretz 2006", _KRETZ),
        ("Seyfried 2009", _SEYFRIED),
        ("Jülich 2006", _JUELICH),
        ("Hermes 2009", _HERMES),
    ):
        for width, flow in series.items():
            trials[f"{width} m"] = Trial(
                scenario(bottleneck_floor(width, count=_HERMES_PEOPLE if series is _HERMES else None)),
                counts_anywhere,
                10,
            )
            measured.append((f"{source}, {width} m", flow, f"{width} m", width in _HELD_OUT_WIDTHS))
    return trials, [
        Datum(label, flow, FLOW_TOLERANCE * flow, trial, "neck flow", held_out)
        for label, flow, trial, held_out in measured
    ]


def speeds() -> tuple[dict[str, Trial], list[Datum]]:
    trials, data = {}, []
    for name, width, series in (("one-way", 1.8, _ONE_WAY), ("two-way", 4.0, _TWO_WAY)):
        for density, speed in series.items():
            label = f"{name}, {density:.2f} persons/m²"
            trials[label] = corridor_trial(width, density, two_way=name == "two-way")
            data.append(Datum(label, speed, SPEED_TOLERANCE, label, "speed", density in _HELD_OUT_DENSITIES))
    return trials, data


def _against(data: list[Datum], measured: Measured, what: str, criterion: str) -> Iterator[Finding]:
    for datum in data:
        quantity = f"{datum.label}: {what}, {'held out' if datum.held_out else 'fitted'}"
        finding = near(quantity, measured(datum.trial, datum.key), datum.published, datum.tolerance, criterion)
        yield finding.resting_on(INDEPENDENT if datum.held_out else FITTED)


def _bottlenecks() -> Case:
    trials, data = flows()

    def judge(measured: Measured) -> Iterator[Finding]:
        yield from _against(data, measured, "flow (persons/s)", "ours: within 20 %")
        for name, held_out in (("fitted", False), ("held-out", True)):
            means = [(measured(d.trial, d.key).mean, d.published) for d in data if d.held_out == held_out]
            errors = [100 * abs(ours / published - 1) for ours, published in means]
            finding = between(f"mean error of the {name} flows (%)", estimate(errors), 0, 100 * MEAN_FLOW_TOLERANCE)
            yield finding.resting_on(INDEPENDENT if held_out else FITTED)

    set_up = (
        "The four series by width are run in one set-up, since their own were not at hand: an opening 1 m long, fed "
        "from a wide room. The gate and the two corridor exits have the measured dimensions. Flow is taken between "
        "the 10 % and the 90 % crossing. Held-out values took no part in the calibration. "
        "Each seed turns, shifts and perhaps mirrors the plan."
    )
    return Case("bottlenecks", "Measured flow through bottlenecks", set_up, trials, judge)


def _wide_openings() -> Case:
    widths = (2.5, 3.5, 5.0)

    def judge(measured: Measured) -> Iterator[Finding]:
        for width in widths[1:]:
            ratio, expected = measured.ratio(f"{width} m", "2.5 m", "neck flow"), width / widths[0]
            yield near(f"flow at {width} m over that at 2.5 m", ratio, expected, 0.1 * expected, "ours: within 10 %")

    trials = {f"{w} m": Trial(scenario(bottleneck_floor(w, count=round(100 * w))), counts, 5) for w in widths}
    set_up = "The same opening, with 100 people for each metre."
    return Case("wide-openings", "Flow grows in step with width", set_up, trials, judge)


def _corridors() -> Case:
    trials, data = speeds()
    set_up = (
        "Corridors of the measured widths, 1.8 m one-way (Hermes) and 4 m two-way (BaSiGo), filled evenly at each "
        "run's measured density."
    )
    judge = partial(_against, data, what="speed (m/s)", criterion="ours: within 0.15 m/s")
    return Case("corridors", "Measured speed in corridors", set_up, trials, judge)


def _numerics() -> Case:
    plan = floor(
        box(0, 0, 20, 10),
        walls=[[[12, 0], [12, 10]]],
        doors={"door": [[12, 6], [12, 7.5]]},
        exits={"out": [[20, 2], [20, 3.2]]},
        crowds=[{"polygon": box(0, 0, 12, 10), "count": 120}],
    )

    def judge(measured: Measured) -> Iterator[Finding]:
        for trial in ("half the time step", "turned by 45°"):
            yield between(f"evacuation time, {trial}, over the usual", measured.ratio(trial, "usual"), 0.97, 1.03)

    trials = {
        "usual": Trial(scenario(plan), counts, 30),
        "half the time step": Trial(scenario(plan), _counts_at_half_step, 30),
        "turned by 45°": Trial(scenario(moved(plan, 45)), counts, 30),
    }
    set_up = "120 people leave a room by a 1.5 m door, cross a second room and leave by a 1.2 m exit."
    return Case("numerics", "Time step and orientation", set_up, trials, judge, picture_time=20)


def _counts_at_half_step(plan: Scenario) -> dict[str, float | None]:
    return counts(plan.changed(run=plan.run.changed(time_step=plan.time_step / 2)))


def cases() -> list[Case]:
    return [_bottlenecks(), _wide_openings(), _corridors(), _numerics()]
