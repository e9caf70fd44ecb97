"""Choosing among candidates on the search seeds: poor ones are dropped after one run, and the best are combined."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest
from statistics import fmean

from evac_studio.studies.advice.changes import Changes, joined, sentence_of
from evac_studio.studies.advice.experiment import Experiment, Look
from evac_studio.studies.advice.trials import Measure, Trial, gain, objection

# A change that gains less than this many seconds is not worth making.
LEAST_GAIN = 1.0
# Nor is one that adds less than this share to the gain of another.
_LEAST_ADDED_SHARE = 0.1

# So many are tried on one seed, and so many of those on all the search seeds: single changes, then combinations.
_SINGLES, _COMBINATIONS = (10, 4), (4, 2)
# Getting one more person out outweighs any gain of time.
_SECONDS_PER_RESCUE = 1e6
# The last person's time is noisy, and hides a gain behind the next bottleneck. The mean of all times shows it.
_WEIGHT_OF_MEAN = 0.5


def worth_adding(gained: float) -> float:
    """The seconds that a further change must add to a gain."""
    return max(LEAST_GAIN, _LEAST_ADDED_SHARE * gained)


@dataclass(frozen=True)
class Tried:
    """A change with its trials on the first search seeds. `gain` and `rescued` are means; `promise` ranks it."""

    changes: Changes
    trials: list[Trial]
    objection: str
    gain: float = 0.0
    rescued: float = 0.0
    promise: float = 0.0

    def improves_on(self, other: "Tried | None") -> bool:
        rescued, gained = (other.rescued, other.gain) if other else (0.0, 0.0)
        return (self.rescued, self.gain) >= (rescued, gained + worth_adding(gained) / 2)


class Search:
    """`tried` has the latest on every change, by its sentence. `singles` are those that lasted, the best first."""

    def __init__(self, experiment: Experiment, measure: Measure) -> None:
        self.experiment, self.measure = experiment, measure
        self.tried: dict[str, Tried] = {}
        self.before = experiment.as_drawn(
            "Finding the bottlenecks", experiment.search_seeds, look_as_drawn(experiment, measure)
        )
        self.refused = list(dict.fromkeys(chain(*(each.candidates.refused for each in self.before if each.candidates))))
        self.singles = self._race("Trying changes", _candidates(self.before), *_SINGLES)

    def extended(self, best: Tried) -> Tried | None:
        """The best of `best` with one more change: a runner-up, or one for the bottleneck that now shows."""
        runners_up = [
            each.changes
            for each in self.singles
            if each.improves_on(None) and not any(a.clashes_with(b) for a in best.changes for b in each.changes)
        ]
        # Sending the same people a second time would undo or repeat the first.
        sent = {edit.id for change in best.changes if change.kind == "send" for edit in change.edits}
        fresh = (each for each in _candidates(best.trials) if not (each[0].kind == "send" and each[0].object in sent))
        further = chain(runners_up[:2], fresh)
        plans = (joined(best.changes, each) for each in further)
        found = self._race("Combining the best", plans, *_COMBINATIONS, to_beat=best)
        return found[0] if found else None

    def measured(
        self, title: str, plans: Sequence[Changes], seeds: Sequence[int], *, look: bool = False
    ) -> list[Tried]:
        trials = self.experiment.run(title, plans, seeds, {seeds[-1]: self.measure} if look else None)
        found = [self._judged(changes, own) for changes, own in zip(plans, trials, strict=True)]
        self.tried |= {sentence_of(each.changes): each for each in found}
        return found

    def _race(
        self, title: str, plans: Iterable[Changes], entered: int, kept: int, to_beat: Tried | None = None
    ) -> list[Tried]:
        seeds = self.experiment.search_seeds
        early = len(seeds) // 2
        known = {_identity(each.changes) for each in self.tried.values()}
        fresh = {key: each for each in plans if (key := _identity(each)) not in known}
        first = _ranked(self.measured(title, list(fresh.values())[:entered], seeds[:early]))
        bar = self._judged(to_beat.changes, to_beat.trials[:early]).promise if to_beat else 0.0
        # The best goes on even if it gains nothing, since a second bottleneck may hide its gain.
        hopeful = first[:1] + [each for each in first[1:] if each.promise >= bar + LEAST_GAIN / 2]
        going_on = [each.changes for each in _varied(hopeful)[:kept]]
        return _ranked(self.measured(f"{title} again", going_on, seeds, look=True))

    def _judged(self, changes: Changes, trials: list[Trial]) -> Tried:
        before = self.before[: len(trials)]
        if fault := objection(before, trials):
            return Tried(changes, trials, fault)
        pairs = list(zip(before, trials, strict=True))
        gained = fmean(gain(old, new, self.measure) for old, new in pairs)
        rescued = fmean(old.not_out - new.not_out for old, new in pairs)
        sooner = fmean(old.mean_time - new.mean_time for old, new in pairs)
        # A door that holds smoke back may delay the alarm, and still gain margin.
        sooner = max(sooner, 0.0) if self.measure == "margin" else sooner
        return Tried(
            changes, trials, "", gained, rescued, _SECONDS_PER_RESCUE * rescued + gained + _WEIGHT_OF_MEAN * sooner
        )


def look_as_drawn(experiment: Experiment, measure: Measure) -> Look:
    return dict.fromkeys(experiment.search_seeds[:2], measure)


def _identity(changes: Changes) -> frozenset[str]:
    return frozenset(change.sentence for change in changes)


def _ranked(tried: Iterable[Tried]) -> list[Tried]:
    return sorted((each for each in tried if not each.objection), key=lambda each: -each.promise)


def _varied(ranked: list[Tried]) -> list[Tried]:
    """Only the best place for a new exit, and for a new door: two such proposals are one to the reader."""
    best: dict[str, Tried] = {}
    for each in ranked:
        last = each.changes[-1]
        best.setdefault(last.kind if last.kind in ("add_exit", "add_door") else sentence_of(each.changes), each)
    return list(best.values())


def _candidates(trials: Sequence[Trial]) -> list[Changes]:
    """Those of several runs in turn. Runs place a new opening a little differently, so the first one's place stands."""
    found: dict[frozenset[tuple[str, str]], Changes] = {}
    for changes in chain.from_iterable(zip_longest(*(each.candidates.changes for each in trials if each.candidates))):
        if changes:
            found.setdefault(frozenset((change.kind, change.object) for change in changes), changes)
    return list(found.values())
