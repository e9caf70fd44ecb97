"""The smallest change that meets a target time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from evac_studio.space.geometry.layout import build_layout
from evac_studio.studies.advice.changes import Change, Changes, applied, sentence_of, size_of
from evac_studio.studies.advice.proposals import Proposal, on_fresh_seeds
from evac_studio.studies.advice.search import Search, Tried
from evac_studio.studies.advice.sites import sites_of
from evac_studio.studies.advice.trials import Trial
from evac_studio.studies.advice.widenings import STEP, widen_again
from evac_studio.studies.statistics import estimate

# So many changes are added to the best, one by one, and so many widenings are tried at every width up to so many steps.
_MOST_ADDED, _MOST_LADDERS, _MOST_STEPS = 6, 2, 8
_TITLE = "Seeking the smallest change"


@dataclass(frozen=True)
class TargetAnswer:
    """If it `is_met`, then by `proposal`, or without one as drawn. Else `proposal` came nearest, if any helps."""

    target: float
    is_met: bool
    proposal: Proposal | None


def all_within(trials: Sequence[Trial], target: float) -> bool:
    return all(each.has_run and not each.not_out and each.time <= target for each in trials)


def meets(trials: Sequence[Trial], target: float) -> bool:
    """Everybody is out by then in every run, and the whole interval of the mean lies within it too."""
    return all_within(trials, target) and estimate(each.time for each in trials).high <= target


def smallest_change(search: Search, target: float) -> TargetAnswer:
    """`search` is one by time. It is carried on until a change meets the target, which is then pared down."""
    experiment = search.experiment
    if all_within(search.before, target) and meets(experiment.as_drawn(_TITLE, experiment.fresh_seeds), target):
        return TargetAnswer(target, True, None)
    seeker = _Seeker(search, target)
    for each in search.singles:
        seeker.consider(each.changes)
    for each in [each for each in search.singles if all(change.widths for change in each.changes)][:_MOST_LADDERS]:
        seeker.climb(each.changes)
    best = search.singles[0] if search.singles else None
    for _ in range(_MOST_ADDED):
        if seeker.answer or not best or not (further := search.extended(best)) or further.promise <= best.promise:
            break
        seeker.consider((best := further).changes)
    seeker.consider_all_tried()
    seeker.pare_down()
    return TargetAnswer(target, True, seeker.answer) if seeker.answer else _nearest(search, target)


def _nearest(search: Search, target: float) -> TargetAnswer:
    experiment = search.experiment
    whole = [each for each in search.tried.values() if len(each.trials) == len(search.before) and not each.objection]
    best = max(whole, key=lambda each: (each.rescued, each.gain), default=None)
    if not (best and best.improves_on(None)):
        return TargetAnswer(target, False, None)
    (proposal,) = on_fresh_seeds(experiment, [best.changes], "time", experiment.fresh_seeds)
    return TargetAnswer(target, False, None if proposal.doubt else proposal)


class _Seeker:
    """`answer` is the smallest change so far that has met the target on the search seeds and on the fresh ones."""

    def __init__(self, search: Search, target: float) -> None:
        self._search, self._experiment, self._target = search, search.experiment, target
        self.answer: Proposal | None = None

    def consider(self, changes: Changes) -> Tried | None:
        """None if it is no smaller than the answer."""
        if not changes or (self.answer and size_of(changes) >= size_of(self.answer.changes)):
            return None
        (tried,) = self._search.measured(_TITLE, [changes], self._experiment.search_seeds)
        if not tried.objection and all_within(tried.trials, self._target):
            (proposal,) = on_fresh_seeds(self._experiment, [changes], "time", self._experiment.fresh_seeds)
            if not proposal.objection and meets(proposal.after, self._target):
                self.answer = proposal
        return tried

    def consider_all_tried(self) -> None:
        """A small change may have been dropped for gaining less than the others, and yet gain enough."""
        enough = [each for each in self._search.tried.values() if all_within(each.trials, self._target)]
        for each in sorted(enough, key=lambda each: size_of(each.changes)):
            self.consider(each.changes)

    def climb(self, widenings: Changes) -> None:
        """Step by step, until the target is met, the walls end, or two more steps have gained nothing."""
        gains: list[float] = []
        for steps in range(1, _MOST_STEPS + 1):
            changes: Changes = ()
            for change in widenings:
                if not (wider := self._at_width(changes, change, steps * STEP)):
                    return
                changes += (wider,)
            if not (tried := self.consider(changes)) or tried.objection:
                return
            gains.append(tried.gain)
            if len(gains) > 2 and max(gains[-2:]) <= gains[-3]:
                return

    def pare_down(self) -> None:
        """Leave out a change, or take a step off a widening, for as long as the target is still met."""
        pared = ""
        while self.answer and pared != (pared := sentence_of(self.answer.changes)):
            for changes in sorted(self._smaller(self.answer.changes), key=size_of):
                self.consider(changes)

    def _smaller(self, changes: Changes) -> Iterator[Changes]:
        for place, change in enumerate(changes):
            before, after = changes[:place], changes[place + 1 :]
            if self._experiment.variant(before + after).scenario:
                yield before + after
            extra = change.widths[1] - change.widths[0] - STEP if change.widths else 0.0
            if extra > STEP / 2 and (narrower := self._at_width(before, change, extra)):
                yield (*before, narrower, *after)

    def _at_width(self, before: Changes, change: Change, extra: float) -> Change | None:
        """The same widening by another amount, in the plan that has the changes `before` it."""
        wider = widen_again(sites_of(build_layout(applied(self._experiment.scenario, before))), change, round(extra, 3))
        return wider if isinstance(wider, Change) else None
