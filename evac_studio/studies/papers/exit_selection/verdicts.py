"""What the paper claims, held against our runs."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from evac_studio.simulation.routing.critical_density import critical_share
from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.effects import LEVEL, all_finished, control, falls
from evac_studio.studies.papers.exit_selection import experiments as cases
from evac_studio.studies.papers.exit_selection.experiments import Findings, Values
from evac_studio.studies.papers.exit_selection.rooms import TWO_EXITS, Case, Room
from evac_studio.studies.statistics import Estimate, paired_difference

_PUBLISHED_CRITICAL = {"A": 0.1, "B": 0.4}
# A share of the room has changed once it differs by this much.
_NOTICEABLE = 0.01
_DENSE, _RANGE = (0.5, 0.9), "range of T over the layouts at K = {}, α = {} (%)"


def verdicts(found: Findings, critical: dict[str, Any]) -> Iterator[Comparison]:
    yield from _critical_densities(found.shares, critical)
    yield from _no_effect(found)
    yield from _in_effect(found)
    yield from _curves(found)
    yield from _layouts(found.steps)
    blind = Findings(
        *({case: each[case._replace(cognition=0.0)] for case in each} for each in (found.steps, found.shares))
    )
    yield control("cognition of jams", _in_effect(blind))
    yield all_finished(
        np.isnan(np.array(each, dtype=float)) for each in (*found.steps.values(), *found.shares.values())
    )


def _change(values: Values, room: Room, density: float) -> Estimate:
    return paired_difference(values[Case(room, density, 1.0)], values[Case(room, density, 0.0)])


def _mean(values: Values, *case: Any) -> float:
    """NaN if any run gave no value."""
    return float(np.mean(np.array(values[Case(*case)], dtype=float)))


def _critical_densities(shares: Values, critical: dict[str, Any]) -> Iterator[Comparison]:
    for (name, published), (_, _, width) in zip(_PUBLISHED_CRITICAL.items(), TWO_EXITS.exits, strict=True):
        to_the_middle = critical_share(TWO_EXITS.size / 2, width, TWO_EXITS.size)
        for number, ours in ((11, to_the_middle), (12, critical["exits"][name]["share_of_cells"])):
            quantity, passed = f"critical density of exit {name}, equation {number}", abs(ours / published - 1) <= 0.15
            yield Comparison("Two exits", quantity, published, ours, passed, criterion="within 15 %")
    moved = (each for each in cases.SHARE_DENSITIES if _change(shares, TWO_EXITS, each).mean < -_NOTICEABLE)
    onset = next(moved, None)
    passed = onset is not None and 0.08 <= onset <= 0.15
    yield Comparison(
        "Figure 12", "first density at which α moves the border", 0.1, onset, passed, criterion="0.08 to 0.15"
    )


def _no_effect(found: Findings) -> Iterator[Comparison]:
    for name, room, density in (
        ("Figure 7", cases.SMALL_ROOM, 0.01),
        ("Figure 7", cases.SMALL_ROOM, 0.03),
        ("Two exits", TWO_EXITS, 0.05),
    ):
        change = _change(found.steps, room, density)
        passed = abs(change.mean) <= 0.05 * _mean(found.steps, room, density, 0.0)
        quantity = f"change of T from α = 0 to 1 at K = {density} (steps)"
        yield Comparison.of(name, quantity, 0.0, change, passed, criterion="within 5 % of T")
    change = _change(found.shares, TWO_EXITS, 0.05)
    quantity = "change of A's share from α = 0 to 1 at K = 0.05"
    yield Comparison.of("Figure 13", quantity, 0.0, change, abs(change.mean) <= _NOTICEABLE, criterion="within 0.01")


def _in_effect(found: Findings) -> Iterator[Comparison]:
    for name, values, room, density, what in (
        ("Figure 7", found.steps, cases.SMALL_ROOM, 0.4, "T"),
        ("Figure 7", found.steps, cases.SMALL_ROOM, 1.0, "T"),
        ("Two exits", found.steps, TWO_EXITS, 0.9, "T"),
        ("Figure 13", found.shares, TWO_EXITS, 0.4, "A's share"),
        ("Figure 13", found.shares, TWO_EXITS, 0.9, "A's share"),
    ):
        blind, seeing = (np.array(values[Case(room, density, cognition)], dtype=float) for cognition in (0.0, 1.0))
        yield falls(name, f"change of {what} from α = 0 to 1 at K = {density}", seeing - blind, blind)
    by_cognition = [_mean(found.steps, cases.SMALL_ROOM, 1.0, each) for each in cases.COGNITIONS]
    yield _monotone("Figure 7", "T against α at K = 1", by_cognition, "falls")
    shares = [_mean(found.shares, TWO_EXITS, each, 1.0) for each in cases.SHARE_DENSITIES]
    yield _monotone("Figure 12", "A's share against K at α = 1", shares, "falls")
    for density in _DENSE:
        timed, quantity = _range(found.steps, density, 1.0), _RANGE.format(density, 1)
        yield Comparison("Figure 4", quantity, "none", timed, timed <= 10, criterion="at most 10 %")


def _curves(found: Findings) -> Iterator[Comparison]:
    by_density = [_mean(found.steps, cases.SMALL_ROOM, each, 1.0) for each in cases.SMALL_ROOM_DENSITIES]
    yield _monotone("Figure 5", "T against K at α = 1", by_density, "rises")
    persons = [Case(cases.SMALL_ROOM, each, 1.0).persons for each in cases.SMALL_ROOM_DENSITIES]
    yield _monotone("Figure 6", "t against K at α = 1", list(np.divide(by_density, persons)), "falls")


def _monotone(case: str, curve: str, means: list[float], trend: str) -> Comparison:
    sign = 1 if trend == "rises" else -1
    passed = sign * (means[-1] / means[0] - 1) > LEVEL and all(sign * (b / a - 1) > -0.03 for a, b in pairwise(means))
    criterion = "by over 5 %, and no step goes the other way by over 3 %"
    return Comparison(case, f"{curve}, last over first", trend, means[-1] / means[0], passed, criterion=criterion)


def _range(steps: Values, density: float, cognition: float) -> float:
    means = [_mean(steps, room, density, cognition) for room in cases.LAYOUTS]
    return float(100 * np.ptp(means) / np.mean(means))


def _layouts(steps: Values) -> Iterator[Comparison]:
    for density in _DENSE:
        nearest, quantity = _range(steps, density, 0.0), _RANGE.format(density, 0)
        yield Comparison("Figure 4", quantity, "large", nearest, nearest >= 30, criterion="at least 30 %")
    means = [np.mean([_mean(steps, room, each, 1.0) for room in cases.LAYOUTS]) for each in cases.LAYOUT_DENSITIES]
    fit = float(np.corrcoef(cases.LAYOUT_DENSITIES, means)[0, 1] ** 2)
    yield Comparison(
        "Figure 4", "R² of a straight line through T(K) at α = 1", "linear", fit, fit >= 0.99, criterion="at least 0.99"
    )
