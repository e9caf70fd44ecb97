"""Changes measured on fresh seeds, so that the gain that is shown is not the luck that got them chosen."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.advice.changes import Changes, objects_of, sentence_of
from evac_studio.studies.advice.experiment import Experiment
from evac_studio.studies.advice.search import LEAST_GAIN
from evac_studio.studies.advice.trials import Measure, Trial, exposes_more, gain, new_messages, objection
from evac_studio.studies.statistics import Estimate, estimate

# A change that shows no gain after so many fresh seeds gets no more.
_FIRST_LOOK = 3
# One whose gain is in doubt gets more seeds unasked if it is at least this share of the evacuation time.
_SUBSTANTIAL = 0.05

MAY_BE_CHANCE = "On fresh seeds its gain may be chance. More runs would tell."


@dataclass(frozen=True)
class Proposal:
    """`before` and `after` are the trials of the plan as drawn and of `scenario`, on the same `seeds`."""

    changes: Changes
    scenario: Scenario
    measure: Measure
    seeds: Sequence[int]
    before: Sequence[Trial]
    after: Sequence[Trial]

    @property
    def object(self) -> str:
        return objects_of(self.changes)

    @property
    def sentence(self) -> str:
        more = f", which gets {round(self.rescued.mean, 1):g} more people out on average" if self.rescues else ""
        return sentence_of(self.changes) + more

    @property
    def shortfall(self) -> str:
        """What is still wrong with the change made, for a reader who sees nothing else of it."""
        late, unsure = (sum(each.safety == kind for each in self.after) for kind in ("too_late", "unknown"))
        faults = {
            "not safe": late,
            "not everybody gets out": sum(each.not_out > 0 for each in self.after),
            "not shown to be safe": unsure,
        }
        found = (f" (even so, {what} in {count} of {len(self.after)} runs)" for what, count in faults.items() if count)
        return next(found, "")

    @property
    def _pairs(self) -> list[tuple[Trial, Trial]]:
        return list(zip(self.before, self.after, strict=True))

    @cached_property
    def saving(self) -> Estimate:
        """Seconds of evacuation time saved, or of margin gained."""
        return estimate(gain(old, new, self.measure) for old, new in self._pairs)

    @cached_property
    def time_saved(self) -> Estimate:
        return estimate(gain(old, new, "time") for old, new in self._pairs)

    @cached_property
    def rescued(self) -> Estimate:
        return estimate(old.not_out - new.not_out for old, new in self._pairs)

    @property
    def rescues(self) -> bool:
        return self.rescued.is_above(0.0)

    @property
    def is_substantial(self) -> bool:
        return self.rescued.mean > 0 or self.saving.mean >= _SUBSTANTIAL * fmean(each.time for each in self.before)

    @property
    def objection(self) -> str:
        """What rules it out, whatever it gains."""
        exposed = not self.rescues and exposes_more(self.before, self.after)
        return objection(self.before, self.after) or "More people pass a limit of tenability." * exposed

    @property
    def doubt(self) -> str:
        """Why it is not to be proposed, or nothing."""
        if self.objection or self.rescues:
            return self.objection
        if self.saving.mean < LEAST_GAIN and not self.rescued.mean:
            return f"On fresh seeds it gains less than {LEAST_GAIN:g} s."
        return "" if self.saving.is_above(0.0) and self.saving.mean >= LEAST_GAIN else MAY_BE_CHANCE

    @property
    def warnings(self) -> list[str]:
        """Those that the change brings with it."""
        old, new = ([text for trial in trials for text in trial.warnings] for trials in (self.before, self.after))
        return new_messages(old, new)

    @property
    def merit(self) -> tuple[float, float]:
        return self.rescued.mean * self.rescues, self.saving.mean

    @property
    def typical_seed(self) -> int:
        """That of the run whose gain is nearest to the mean: the one to show."""
        gains = [gain(old, new, self.measure) for old, new in self._pairs]
        return min(zip(gains, self.seeds, strict=True), key=lambda each: abs(each[0] - fmean(gains)))[1]


def on_fresh_seeds(
    experiment: Experiment, plans: Sequence[Changes], measure: Measure, seeds: Sequence[int]
) -> list[Proposal]:
    title = "Confirming on fresh seeds"
    _, *trials = experiment.run(title, [(), *plans], seeds)
    before = experiment.as_drawn(title, seeds)
    return [
        Proposal(changes, experiment.variant(changes).scenario or experiment.scenario, measure, seeds, before, after)
        for changes, after in zip(plans, trials, strict=True)
    ]


def confirm(experiment: Experiment, plans: Sequence[Changes], measure: Measure) -> list[Proposal]:
    """All of them, the best first, also those with a `doubt`."""
    seeds = experiment.fresh_seeds
    early = on_fresh_seeds(experiment, plans, measure, seeds[:_FIRST_LOOK])
    dropped = [
        each for each in early if objection(each.before, each.after) or (each.rescued.mean, each.saving.mean) <= (0, 0)
    ]
    going_on = [each.changes for each in early if not any(each is other for other in dropped)]
    found = _best_first(on_fresh_seeds(experiment, going_on, measure, seeds) + dropped)
    # The best must not be lost to a wide interval: a margin jumps when another room comes to decide it.
    for count in range(len(seeds), len(experiment.spare_seeds) + 1, len(seeds)):
        best = next((each for each in found if each.doubt in ("", MAY_BE_CHANCE)), None)
        if best and best.doubt and best.is_substantial:
            again = on_fresh_seeds(experiment, [best.changes], measure, [*seeds, *experiment.spare_seeds[:count]])
            found = _best_first([*again, *(each for each in found if each is not best)])
    return found


def _best_first(proposals: list[Proposal]) -> list[Proposal]:
    return sorted(proposals, key=lambda each: each.merit, reverse=True)
