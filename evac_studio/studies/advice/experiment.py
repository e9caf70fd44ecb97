"""Runs of one scenario and its variants on shared seeds, none of them made twice."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from evac_studio.errors import InputError
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.advice.changes import Changes, applied, sentence_of
from evac_studio.studies.advice.journal import Journal, digest
from evac_studio.studies.advice.trials import Measure, Trial, take_trial
from evac_studio.studies.running.jobs import Failure, Job
from evac_studio.studies.running.runner import Runner

USUAL_RUNS, FEWEST_RUNS, MOST_RUNS = 5, 2, 1000
# The search has one seed for so many that confirm it, and at least two.
_RUNS_PER_SEARCH_SEED = 4
# A change that is in doubt may get up to so many times the fresh seeds.
_MOST_EXTENSION = 3

# The seeds whose runs also look for candidates, and for which measure.
Look = Mapping[int, Measure] | None


class Variant(NamedTuple):
    """Without a `scenario`, the `label` says why there is none."""

    label: str
    scenario: Scenario | None
    digest: str = ""


class Experiment:
    """Changes are chosen on the `search_seeds`, and measured on `fresh_seeds` that had no part in the choice."""

    def __init__(self, scenario: Scenario, runs: int, runner: Runner, journal: Journal) -> None:
        self.scenario, self._runner, self._journal = scenario, runner, journal
        seeds = [(scenario.run.seed + step) % 2**63 for step in range(MOST_RUNS + _MOST_EXTENSION * runs)]
        self.search_seeds = seeds[: max(2, runs // _RUNS_PER_SEARCH_SEED)]
        self.fresh_seeds, self.spare_seeds = seeds[MOST_RUNS:][:runs], seeds[MOST_RUNS:][runs:]
        self._variants: dict[tuple[str, ...], Variant] = {}
        # Not in the journal, so that resuming tries them again.
        self._failed: dict[tuple[str, int], Trial] = {}
        self._used: set[tuple[str, int]] = set()
        # Whatever the search finds, these runs are needed. They keep workers busy at the end of each of its rounds.
        self._certain = self._jobs([self.variant(())], dict.fromkeys(self.fresh_seeds))

    @property
    def run_count(self) -> int:
        return len(self._used)

    def variant(self, changes: Changes) -> Variant:
        key = tuple(change.model_dump_json() for change in changes)
        if key not in self._variants:
            try:
                scenario = applied(self.scenario, changes)
                self._variants[key] = Variant(sentence_of(changes) or "As drawn", scenario, digest(scenario))
            except InputError as error:
                self._variants[key] = Variant(str(error), None)
        return self._variants[key]

    def run(self, title: str, plans: Sequence[Changes], seeds: Sequence[int], look: Look = None) -> list[list[Trial]]:
        """For each of the `plans`, its trial on each seed."""
        return self.run_variants(title, list(map(self.variant, plans)), seeds, look)

    def run_variants(
        self, title: str, variants: Sequence[Variant], seeds: Sequence[int], look: Look = None
    ) -> list[list[Trial]]:
        self._runner.require_wanted()
        wishes = {seed: (look or {}).get(seed) for seed in seeds}
        jobs = {key: self._certain.pop(key, job) for key, job in self._jobs(variants, wishes).items()}
        keys = list(jobs)
        for index, value in self._runner.as_finished(list(jobs.values()), title, later=list(self._certain.values())):
            plan, seed = keys[index]
            if isinstance(value, Failure):
                self._failed[plan, seed] = Trial(failed=value.message)
            else:
                self._journal.add(plan, seed, wishes[seed], value)
        self._used.update((each.digest, seed) for each in variants for seed in seeds if each.scenario)
        return [
            [self._find(each, seed, wish) or Trial(invalid=each.label) for seed, wish in wishes.items()]
            for each in variants
        ]

    def as_drawn(self, title: str, seeds: Sequence[int], look: Look = None) -> list[Trial]:
        """Without these there is nothing to compare with, so a run that fails ends the advice."""
        (trials,) = self.run(title, [()], seeds, look)
        for seed, trial in zip(seeds, trials, strict=True):
            if not trial.has_run:
                raise InputError(f"The plan as drawn cannot run with seed {seed}: {trial.invalid or trial.failed}")
        return trials

    def _jobs(
        self, variants: Sequence[Variant], wishes: Mapping[int, Measure | None]
    ) -> dict[tuple[str, int], Job[Trial]]:
        """Those that have yet to be run."""
        return {
            (each.digest, seed): Job(each.scenario, seed, partial(take_trial, candidates_for=wish), each.label)
            for each in variants
            for seed, wish in wishes.items()
            if each.scenario and not self._find(each, seed, wish)
        }

    def _find(self, variant: Variant, seed: int, wish: Measure | None) -> Trial | None:
        return self._journal.find(variant.digest, seed, wish) or self._failed.get((variant.digest, seed))
