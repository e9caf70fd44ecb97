"""The most people that a building can take: all crowds are scaled alike until a limit is passed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from evac_studio.errors import InputError
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.placement import head_count
from evac_studio.studies.advice.experiment import Experiment, Variant
from evac_studio.studies.advice.journal import digest
from evac_studio.studies.advice.target import all_within, meets
from evac_studio.studies.advice.trials import Trial
from evac_studio.studies.statistics import estimate

# The answer is found to within this share.
_RESOLUTION = 0.02
_TITLE = "Seeking the most people"


@dataclass(frozen=True)
class OccupancyAnswer:
    """`people` includes the `fixed`, who were not scaled. Without a `scenario`, even the fewest were too many.

    If it `is_full`, more would not fit where the crowds stand.
    """

    target: float | None
    people: int
    as_drawn: int
    fixed: int
    scenario: Scenario | None
    is_full: bool = False


def is_scaled(scenario: Scenario, crowd: Crowd) -> bool:
    """Not people at given positions, staff with a role, or a locked crowd."""
    is_locked = f"crowds/{crowd.id}" in scenario.workspace.locked
    return bool(crowd.polygon and (crowd.count or crowd.density) and not crowd.role and not is_locked)


def require_answerable(scenario: Scenario, target: float | None) -> None:
    if target is None and not scenario.model.smoke:
        raise InputError(
            "Without smoke, nothing limits the number of people. Give a target time (--target), or choose a source "
            "of smoke in the model's settings."
        )
    if not any(is_scaled(scenario, crowd) for crowd in scenario.crowds()):
        raise InputError(
            "No crowd can be made larger or smaller: each is at given positions, has a role, or is locked. "
            "Draw one as a polygon with a count, or unlock one."
        )


def most_people(experiment: Experiment, target: float | None) -> OccupancyAnswer:
    """By bisection on the search seeds. Then fewer and fewer are tried, until the fresh seeds agree."""
    scaling = _Scaling(experiment, target)
    fits, fails = 0, max(scaling.drawn, 1)
    while scaling.passes(fails, experiment.search_seeds):
        fits, fails = fails, 2 * fails
    # If one person is too many, halving need not go all the way down.
    if not fits and not scaling.passes(1, experiment.search_seeds):
        fails = 0
    while fails - fits > max(1, _RESOLUTION * fits):
        middle = (fits + fails) // 2
        fits, fails = (middle, fails) if scaling.passes(middle, experiment.search_seeds) else (fits, middle)
    is_full, step = scaling.overfull == fails, max(1, math.ceil(_RESOLUTION * fits))
    while fits > 0 and not scaling.passes(fits, experiment.fresh_seeds, firmly=True):
        fits, step, is_full = max(fits - step, fits // 2), 2 * step, False
    people = scaling.fixed + sum(scaling.counts(fits).values()) if fits else 0
    scenario = scaling.scenario_of(fits) if fits else None
    return OccupancyAnswer(target, people, scaling.drawn + scaling.fixed, scaling.fixed, scenario, is_full)


class _Scaling:
    """`overfull` is the least number that the plan has had no room for."""

    def __init__(self, experiment: Experiment, target: float | None) -> None:
        self._experiment, self._target = experiment, target
        scenario, layout = experiment.scenario, build_layout(experiment.scenario)
        heads = [
            (crowd, head_count(layout, index, crowd))
            for index, floor in enumerate(scenario.floors)
            for crowd in floor.crowds
        ]
        self._heads = [(crowd, count) for crowd, count in heads if is_scaled(scenario, crowd)]
        self.drawn = sum(count for _, count in self._heads)
        self.fixed = sum(count for _, count in heads) - self.drawn
        self.overfull = math.inf

    def counts(self, total: int) -> dict[str, int]:
        """Rounded up, so that no room is emptied: the farthest person may be the one who decides."""
        steps = ((crowd, count, 2 if crowd.pairs else 1) for crowd, count in self._heads)
        return {crowd.id: step * -(-count * total // (max(self.drawn, 1) * step)) for crowd, count, step in steps}

    def scenario_of(self, total: int) -> Scenario:
        scenario, counts = self._experiment.scenario, self.counts(total)

        def scaled(crowd: Crowd) -> Crowd:
            return crowd.changed(count=counts[crowd.id], density=None) if crowd.id in counts else crowd

        return scenario.changed(
            floors=[each.changed(crowds=list(map(scaled, each.crowds))) for each in scenario.floors]
        )

    def passes(self, total: int, seeds: Sequence[int], *, firmly: bool = False) -> bool:
        try:
            scenario = self.scenario_of(total)
            variant = Variant(f"{total + self.fixed:,} people", scenario, digest(scenario))
        except InputError as error:
            variant = Variant(str(error), None)
        (trials,) = self._experiment.run_variants(_TITLE, [variant], seeds)
        if any(each.invalid for each in trials):
            self.overfull = min(self.overfull, total)
        target = math.inf if self._target is None else self._target
        return bool(self.drawn) and (meets if firmly else all_within)(trials, target) and _in_time(trials, firmly)


def _in_time(trials: Sequence[Trial], firmly: bool) -> bool:
    """Whether all are out before the smoke, if there is any."""
    if not trials[0].safety:
        return True
    margins = [each.margin for each in trials if not each.margin_is_bound]
    is_firm = len(margins) < len(trials) or estimate(margins).is_above(0.0)
    return all(each.safety == "in_time" for each in trials) and (is_firm or not firmly)
