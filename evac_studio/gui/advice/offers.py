"""The changed scenarios of an advice, as the window lists them."""

from collections.abc import Iterator
from dataclasses import dataclass

from evac_studio.gui.core.document import Ref
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.advice import wording
from evac_studio.studies.advice.advice import Advice
from evac_studio.studies.advice.changes import Changes, sentence_of
from evac_studio.studies.advice.proposals import Proposal


@dataclass(frozen=True)
class Offer:
    """`tag` marks it in the list and on the plan. `seed` is that of the run to watch."""

    tag: str
    title: str
    details: tuple[str, ...]
    scenario: Scenario
    seed: int
    changes: Changes = ()
    is_alarming: bool = False

    @property
    def refs(self) -> list[Ref]:
        return [Ref(edit.kind, edit.id) for change in self.changes for edit in change.edits]


def offers_of(advice: Advice) -> Iterator[Offer]:
    for rank, proposal in enumerate(advice.proposals, 1):
        yield _of_proposal(str(rank), proposal.sentence, proposal)
    if (target := advice.target) and target.proposal:
        lead = f"Smallest change for {target.target:g} s" if target.is_met else f"Nearest to {target.target:g} s"
        yield _of_proposal("T", f"{lead}: {sentence_of(target.proposal.changes)}", target.proposal)
    if (most := advice.occupancy) and most.scenario:
        details = (wording.occupancy_answer(most, bool(advice.scenario.model.smoke)),)
        yield Offer("P", f"Scale the crowds to {most.people:,} people", details, most.scenario, most.scenario.run.seed)


def _of_proposal(tag: str, title: str, proposal: Proposal) -> Offer:
    details = wording.gain_of(proposal), wording.outcome(proposal.after), *proposal.warnings
    is_alarming = wording.is_alarming(proposal.after)
    return Offer(tag, title, details, proposal.scenario, proposal.typical_seed, proposal.changes, is_alarming)
