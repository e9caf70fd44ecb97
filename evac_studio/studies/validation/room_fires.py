"""The zone model against measured fires. The measurements are from NIST's public repository firemodels/exp."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.running.jobs import simulating
from evac_studio.studies.sketches import Data, box, floor, scenario, stair
from evac_studio.studies.statistics import estimate
from evac_studio.studies.validation.case import FITTED, Case, Figures, Finding, Measured, Trial, between

# CFAST's scatter by NIST's own table, of the hot layer's temperature rise and of its depth.
_CFAST_SCATTER, _MOST_BIAS = (0.35, 0.19), 0.25

# Steckler, Quintiere and Rinkinen (1982), by test: kW; the burner's x, y and z; the opening's width, sill and
# height; the °C of the ambient air and of the hot layer; and the height of the interface.
_STECKLER = {
    10: (62.9, 1.4, 1.4, 0.02, 0.24, 0, 1.83, 26, 180.1, 0.48),
    12: (62.9, 1.4, 1.4, 0.02, 0.49, 0, 1.83, 22, 125.9, 0.67),
    13: (62.9, 1.4, 1.4, 0.02, 0.62, 0, 1.83, 23, 118.4, 0.71),
    14: (62.9, 1.4, 1.4, 0.02, 0.74, 0, 1.83, 29, 115.3, 0.78),
    17: (62.9, 1.4, 1.4, 0.02, 0.99, 0, 1.83, 22, 94.3, 0.9),
    18: (62.9, 1.4, 1.4, 0.02, 0.74, 0, 1.83, 31, 121.9, 0.81),
    19: (31.6, 1.4, 1.4, 0.02, 0.74, 0, 1.83, 29, 79.3, 0.79),
    20: (105.3, 1.4, 1.4, 0.02, 0.74, 0, 1.83, 35, 151.7, 0.74),
    22: (62.9, 1.4, 1.4, 0.02, 0.74, 0.45, 1.38, 30, 130.3, 0.62),
    23: (62.9, 1.4, 1.4, 0.02, 0.74, 0.91, 0.92, 26, 166.5, 0.61),
    30: (62.9, 1.4, 1.4, 0.02, 0.74, 0.91, 0.92, 26, 166.9, 0.62),
    41: (62.9, 1.4, 1.4, 0.02, 0.74, 1.37, 0.46, 16, 251, 0.56),
    114: (62.9, 0, 2.8, 0.02, 0.24, 0, 1.83, 32, 204.4, 0.88),
    116: (62.9, 0, 2.8, 0.02, 0.99, 0, 1.83, 29, 145.3, 1.29),
    122: (62.9, 0, 2.8, 0.02, 0.74, 0.45, 1.38, 28, 148.5, 1.2),
    144: (62.9, 0, 2.8, 0.02, 0.36, 0, 1.83, 30, 177.8, 1),
    160: (62.9, 1.4, 1.4, 0.3, 0.74, 0, 1.83, 6, 110.4, 1.11),
    161: (62.9, 1.4, 0.24, 0.3, 0.74, 0, 1.83, 7, 106.2, 0.95),
    162: (62.9, 2.8, 1.4, 0.3, 0.74, 0, 1.83, 6, 124, 1.23),
    163: (62.9, 0.21, 2.8, 0.3, 0.74, 0, 1.83, 6, 153.9, 1.28),
    164: (62.9, 1.4, 2.8, 0.3, 0.74, 0, 1.83, 7, 133.5, 1.17),
    165: (62.9, 0, 1.4, 0.3, 0.74, 0, 1.83, 6, 131.5, 1.18),
    166: (62.9, 0.46, 0.46, 0.3, 0.74, 0, 1.83, 7, 134.9, 1.15),
    167: (62.9, 1.4, 0.81, 0.3, 0.74, 0, 1.83, 7, 107.2, 0.99),
    210: (62.9, 0, 2.8, 0.02, 0.74, 0, 1.83, 30, 160.4, 1.19),
    212: (62.9, 0, 2.8, 0.02, 0.49, 0, 1.83, 24, 152.1, 1.1),
    220: (31.6, 0, 2.8, 0.02, 0.74, 0, 1.83, 26, 102.6, 1.25),
    221: (105.3, 0, 2.8, 0.02, 0.74, 0, 1.83, 27, 196.8, 1.15),
    224: (62.9, 0, 2.8, 0.02, 0.74, 0.91, 0.92, 26, 181.2, 1.13),
    240: (62.9, 0, 2.8, 0.02, 0.86, 0, 1.83, 29, 147.5, 1.24),
    242: (62.9, 0, 2.8, 0.02, 0.62, 0, 1.83, 29, 164.3, 1.14),
    310: (62.9, 0, 2.8, 0.02, 0.74, 0, 1.83, 20, 135, 1.22),
    324: (62.9, 0, 2.8, 0.02, 0.74, 0.91, 0.92, 13, 184.1, 1.14),
    410: (62.9, 0, 2.8, 0.02, 0.74, 0, 1.83, 21, 139.3, 1.21),
    610: (62.9, 1.4, 2.8, 0.02, 0.74, 0, 1.83, 18, 131.9, 1.08),
    612: (62.9, 1.4, 1.4, 0.02, 0.49, 0, 1.83, 13, 123.6, 0.7),
    622: (62.9, 1.4, 2.8, 0.02, 0.74, 0.45, 1.38, 10, 133.3, 1.07),
    710: (62.9, 1.4, 1.4, 0.02, 0.74, 0, 1.83, 12, 87.3, 0.76),
    810: (62.9, 1.4, 1.4, 0.02, 0.74, 0, 1.83, 13, 104.4, 0.81),
}
# By test and sensor: the °C of the hot layer and the height of the interface, as means over 100 s.
_NBS = {
    "100A": {"room": (268.9, 0.95), "near": (106.2, 1.29), "middle": (97.7, 1.17), "far": (96.0, 1.29)},
    "100O": {"room": (321.3, 0.90), "near": (123.9, 0.71), "middle": (116.9, 0.54), "far": (92.8, 0.62)},
}
_ATF = {
    48: {"lower": (63.4, 1.34), "upper": (38.2, 0.59)},
    240: {"lower": (172.2, 1.26), "upper": (85.4, 0.57)},
    250: {"lower": (169.8, 1.26), "upper": (83.3, 0.57)},
    485: {"lower": (278.4, 1.17), "upper": (124.0, 0.54)},
}


class _Layer(NamedTuple):
    """As measured: the rise in kelvins, and the depth under a `ceiling`."""

    rise: float
    depth: float
    ceiling: float


class _Test(NamedTuple):
    scenario: Scenario
    layers: Mapping[str, _Layer]


def _burning(*floors: Data, ambient: float, seconds: float, stairs: tuple[Data, ...] = ()) -> Scenario:
    plan = scenario(*floors, stairs=stairs, max_time=seconds, smoke={"type": "zones", "ambient": ambient})
    return plan.changed(run=plan.run.changed(min_time=seconds))


def _burner(position: tuple[float, float], curve: list[list[float]], diameter: float, base_height: float) -> Data:
    """Of natural gas, which gives little soot."""
    fuel = {"soot_yield": 0.01, "co_yield": 0.005, "heat_of_combustion": 50, "spread_speed": 0}
    return {"position": position, "heat_release": curve, "diameter": diameter, "base_height": base_height, **fuel}


def _sensors(**positions: tuple[float, float]) -> list[Data]:
    return [{"id": name, "position": position} for name, position in positions.items()]


def _steckler(test: int) -> _Test:
    power, x, y, z, width, sill, height, ambient, hot, interface = _STECKLER[test]
    x, y = np.clip((x, y), 0.15, 2.65).tolist()
    room = floor(
        box(0, 0, 2.8, 2.8),
        height=2.13,
        windows=[{"line": [[1.4 - width / 2, 0], [1.4 + width / 2, 0]], "sill": sill, "height": height}],
        fires=[_burner((x, y), [[0, power]], 0.3, z)],
        sensors=_sensors(room=(2.5, 0.3)),
    )
    return _Test(_burning(room, ambient=ambient, seconds=1800), {"room": _Layer(hot - ambient, 2.13 - interface, 2.13)})


def _nbs(test: str) -> _Test:
    ambient, sill, height = (23, 0, 2.03) if test == "100A" else (20, 2.43, 0.01)
    rooms = floor(
        [[0, 3.36], [11.16, 3.36], [11.16, 2.34], [9.85, 2.34], [9.85, 0], [12.19, 0], [12.19, 5.8], [0, 5.8]],
        height=2.44,
        walls=[{"points": [[11.16, y], [12.19, y]], "thickness": 0} for y in (2.34, 3.36)],
        doors={f"door-{n}": {"line": [[11.27, y], [12.08, y]], "height": 1.6} for n, y in enumerate((2.34, 3.36))},
        windows=[{"line": [[0, 4.2], [0, 4.96]], "sill": sill, "height": height}],
        fires=[_burner((11.02, 0.17), [[10, 110]], 0.384, 0)],
        sensors=_sensors(room=(10.3, 2), near=(10.8, 4.6), middle=(6, 4.6), far=(1.4, 4.6)),
    )
    layers = {
        name: _Layer(hot - ambient, ceiling - interface, ceiling)
        for name, (hot, interface) in _NBS[test].items()
        for ceiling in [2.16 if name == "room" else 2.44]
    }
    return _Test(_burning(rooms, ambient=ambient, seconds=800), layers)


def _atf(power: int) -> _Test:
    corridor, fire = box(0, 0, 17, 1.8), _burner((15, 0.9), [[0, 11.5], [60, power]], 0.451, 0.4)
    lower = floor(corridor, id="below", height=2.5, fires=[fire], sensors=_sensors(lower=(8.5, 0.9)))
    landing = floor(box(0, 3.8, 2.6, 5), id="landing", elevation=1.25, height=2.5)
    way_out = {"line": [[17, 0], [17, 1.8]], "sill": 0, "height": 2}
    upper = floor(
        corridor, id="above", elevation=2.5, height=2.5, windows=[way_out], sensors=_sensors(upper=(8.5, 0.9))
    )
    stairs = (
        stair("first-flight", "below", [[0, 1.8], [1.3, 1.8]], "landing", [[0, 3.8], [1.3, 3.8]]),
        stair("second-flight", "landing", [[1.3, 3.8], [2.6, 3.8]], "above", [[1.3, 1.8], [2.6, 1.8]]),
    )
    layers = {name: _Layer(hot - 20, 2.5 - interface, 2.5) for name, (hot, interface) in _ATF[power].items()}
    return _Test(_burning(lower, landing, upper, stairs=stairs, ambient=20, seconds=700), layers)


def _shares(plan: Scenario, layers: Mapping[str, _Layer]) -> Figures:
    """Our `rise` and `depth` at each sensor at the end, over the measured ones."""
    with simulating(plan) as simulation:
        readings = simulation.run().tables["sensors"]
    figures: Figures = {}
    for name, layer in layers.items():
        hot, interface = (
            readings[key][readings["sensor"] == name] for key in ("upper_temperature", "interface_height")
        )
        figures[f"{name} rise"] = (hot[-1] - hot[0]) / layer.rise
        figures[f"{name} depth"] = (layer.ceiling - interface[-1]) / layer.depth
    return figures


def _case(name: str, title: str, set_up: str, tests: Mapping[str, _Test]) -> Case:
    def judge(measured: Measured) -> Iterator[Finding]:
        for key, what, most in zip(("rise", "depth"), ("temperature rise", "depth"), _CFAST_SCATTER, strict=True):
            shares = [measured(test, f"{sensor} {key}").mean for test in tests for sensor in tests[test].layers]
            logs = np.log(shares)
            bias, scatter = estimate([np.exp(logs.mean())]), estimate([logs.std(ddof=1)])
            yield between(f"hot layer's {what}: bias, ours over measured", bias, 1 - _MOST_BIAS, 1 + _MOST_BIAS)
            yield between(f"hot layer's {what}: scatter", scatter, -float("inf"), most, "ours, from CFAST's scatter")

    trials = {key: Trial(test.scenario, partial(_shares, layers=test.layers)) for key, test in tests.items()}
    return Case(name, title, set_up, trials, judge, basis=FITTED)


def cases() -> list[Case]:
    return [
        _case(
            "steckler",
            "Steckler: a fire in one room",
            "39 steady fires of 32 to 105 kW in a room of 2.8 by 2.8 by 2.13 m, with one door or window, after 30 min.",
            {f"test {test}": _steckler(test) for test in _STECKLER},
        ),
        _case(
            "nbs",
            "NBS: a room and a corridor",
            "110 kW in a room off a corridor of 12 m, whose far door is shut or open, at four places after 800 s. "
            "The plan has one ceiling height, which the room's was 0.28 m short of.",
            {test: _nbs(test) for test in reversed(_NBS)},
        ),
        _case(
            "atf",
            "ATF: two corridors and a stair",
            "48 to 485 kW at the end of a corridor of 17 m, which a stair joins to another above it, after 700 s.",
            {f"{power} kW": _atf(power) for power in _ATF},
        ),
    ]
