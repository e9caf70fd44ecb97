"""Carrying an advice out: the checks before it, the search, the confirmation, and the files."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from evac_studio.errors import InputError, suggest
from evac_studio.scenario.limits import MAX_DURATION
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks import find_problems
from evac_studio.space.problems import raise_errors
from evac_studio.storage import outputs
from evac_studio.storage.atomic import write_text
from evac_studio.studies.advice import journal, wording
from evac_studio.studies.advice.advice import SUMMARY_FILE, Advice, Rejected, result_files, write_tables
from evac_studio.studies.advice.changes import objects_of, sentence_of
from evac_studio.studies.advice.experiment import FEWEST_RUNS, MOST_RUNS, USUAL_RUNS, Experiment
from evac_studio.studies.advice.journal import Journal
from evac_studio.studies.advice.occupancy import most_people, require_answerable
from evac_studio.studies.advice.proposals import Proposal, confirm
from evac_studio.studies.advice.search import Search, look_as_drawn, worth_adding
from evac_studio.studies.advice.target import smallest_change
from evac_studio.studies.advice.trials import Measure
from evac_studio.studies.running.runner import Runner

# So many single changes are confirmed, besides the best combination.
_FINALISTS = 3


@dataclass(frozen=True)
class Question:
    """`runs` is the number of fresh seeds. A `target` in seconds asks for the smallest change that meets it."""

    scenario: Scenario
    runs: int = USUAL_RUNS
    target: float | None = None
    most_people: bool = False

    def __post_init__(self) -> None:
        if not FEWEST_RUNS <= self.runs <= MOST_RUNS:
            raise InputError(f"The number of runs is {self.runs}. Use {FEWEST_RUNS} to {MOST_RUNS:,}, for an interval.")
        if self.target is not None and not (math.isfinite(self.target) and 0 < self.target <= MAX_DURATION):
            raise InputError(f"The target time is {self.target:g} s. Use more than 0, up to {MAX_DURATION:,.0f} s.")
        floors = [floor.id for floor in self.scenario.floors]
        for place in self.scenario.workspace.no_exit:
            if place.floor not in floors:
                raise InputError(
                    f"workspace.no_exit: there is no floor '{place.floor}'. {suggest(place.floor, floors)}"
                )
        if self.most_people:
            require_answerable(self.scenario, self.target)

    def require_runnable(self) -> None:
        raise_errors(find_problems(self.scenario))


def journal_for(folder: Path, scenario: Scenario, *, resume: bool = False, overwrite: bool = False) -> Journal:
    """With the runs that the folder has already. Nothing is written, and a folder that will not do is refused."""
    if resume and overwrite:
        raise InputError("Resuming goes on with the advice in the folder. Give either --resume or --overwrite.")
    if journal.holds_advice(folder) and not (resume or overwrite):
        raise outputs.WouldOverwrite(
            f"{folder} already holds an advice. Choose another folder, go on with it (--resume), or replace it "
            "(--overwrite)."
        )
    resuming = resume and journal.holds_advice(folder)
    outputs.check_folder(folder, [*journal.FILES, *result_files(folder)], overwrite=overwrite or resuming)
    return Journal.resumed(folder, scenario) if resuming else Journal()


def spare(source: Path | None, folder: Path) -> None:
    """Advice on a proposal, written into that proposal's folder, would replace the very file that it is about."""
    written = (folder / name for name in (*journal.FILES, *result_files(folder)))
    if source and source.exists() and any(os.path.isfile(each) and each.samefile(source) for each in written):  # noqa: PTH113 - Path.is_file raises on overlong names
        raise InputError(f"The advice would replace {source}, which is the scenario itself. Choose another folder.")


def begin_in(folder: Path, scenario: Scenario, runs: Journal) -> None:
    """Earlier results go first, so that a cancelled advice leaves none that could be taken for its own."""
    outputs.make_folder(folder)
    outputs.remove(folder, result_files(folder))
    runs.keep_in(folder, scenario)


def save(advice: Advice, folder: Path, *, decimal_comma: bool = False) -> None:
    write_tables(advice, folder, decimal_comma=decimal_comma)
    journal.note_measure(folder, advice.scenario, advice.measure)
    paragraphs = [advice.scenario.name, wording.summary(advice), "\n".join(wording.cautions(advice))]
    write_text(folder / SUMMARY_FILE, "\n\n".join(filter(None, paragraphs)) + "\n")


def advise(question: Question, runner: Runner, runs: Journal) -> Advice:
    """`runs` has the runs that need not be made again, and takes the new ones."""
    experiment = Experiment(question.scenario, question.runs, runner, runs)
    search = Search(experiment, measure := _measure(experiment))
    finalists = [each for each in search.singles if each.improves_on(None)][:_FINALISTS]
    combined = search.extended(search.singles[0]) if search.singles else None
    if combined and all(combined.improves_on(each) for each in (None, *finalists)):
        finalists.append(combined)
    measured = confirm(experiment, [each.changes for each in finalists], measure)
    doubts = {sentence_of(each.changes): each.doubt or _idle_part(each, measured) for each in measured}
    proposals = [each for each in measured if not doubts[sentence_of(each.changes)]]
    rejected = list(_rejected(search, measured, doubts))
    as_drawn = experiment.as_drawn("Confirming on fresh seeds", experiment.fresh_seeds)
    target = None
    if question.target is not None:
        target = smallest_change(search if measure == "time" else Search(experiment, "time"), question.target)
    occupancy = most_people(experiment, question.target) if question.most_people else None
    return Advice(
        question.scenario,
        measure,
        as_drawn,
        proposals,
        rejected,
        search.refused,
        experiment.run_count,
        target,
        occupancy,
    )


def _measure(experiment: Experiment) -> Measure:
    """The margin, if there is smoke and it makes some room untenable."""
    if not experiment.scenario.model.smoke:
        return "time"
    look = look_as_drawn(experiment, "margin")
    trials = experiment.as_drawn("Finding the bottlenecks", experiment.search_seeds, look)
    return "time" if all(each.margin_is_bound for each in trials) else "margin"


def _idle_part(proposal: Proposal, others: Sequence[Proposal]) -> str:
    """A combination must gain more than a part of it does alone."""
    whole = [edit for change in proposal.changes for edit in change.edits]
    for other in others:
        edits = [edit for change in other.changes for edit in change.edits]
        is_part = len(edits) < len(whole) and all(edit in whole for edit in edits) and not other.doubt
        if is_part and proposal.merit < (other.merit[0], other.merit[1] + worth_adding(other.merit[1])):
            return "It gains little more than a part of it does alone."
    return ""


def _rejected(search: Search, measured: Sequence[Proposal], doubts: dict[str, str]) -> Iterator[Rejected]:
    for each in measured:
        if doubt := doubts[sentence := sentence_of(each.changes)]:
            yield Rejected(each.object, sentence, None if each.objection else each.saving.mean, len(each.after), doubt)
    for sentence, tried in search.tried.items():
        if sentence not in doubts:
            reason = tried.objection or (
                "Others gained more on the same seeds." if tried.improves_on(None) else "It gained nothing."
            )
            saving = None if tried.objection else tried.gain
            yield Rejected(objects_of(tried.changes), sentence, saving, len(tried.trials), reason)
