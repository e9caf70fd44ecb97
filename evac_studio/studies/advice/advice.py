"""What an advice has found, and its files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from evac_studio.scenario import files
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage import outputs
from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.advice.occupancy import OccupancyAnswer
from evac_studio.studies.advice.proposals import Proposal
from evac_studio.studies.advice.target import TargetAnswer
from evac_studio.studies.advice.trials import Measure, Trial

PROPOSALS_FILE, REJECTED_FILE, SUMMARY_FILE = "proposals.csv", "rejected.csv", "advice.txt"
TARGET_FILE, OCCUPANCY_FILE = "meets-target.json", "most-people.json"
COLUMNS = ("rank", "object", "change", "saving", "ci_low", "ci_high", "scenario")

_PROPOSAL_FILE = re.compile(r"proposal-\d+\.json")


class Rejected(NamedTuple):
    """A change that was tried and is not proposed. Its `saving` is rough, as it has had few `runs`."""

    object: str
    change: str
    saving: float | None
    runs: int
    reason: str


@dataclass(frozen=True)
class Advice:
    """The best of the `proposals` is first. `as_drawn` are trials on fresh seeds; `refused` cannot be built."""

    scenario: Scenario
    measure: Measure
    as_drawn: Sequence[Trial]
    proposals: Sequence[Proposal]
    rejected: Sequence[Rejected]
    refused: Sequence[str]
    run_count: int
    target: TargetAnswer | None = None
    occupancy: OccupancyAnswer | None = None

    def rows(self) -> Iterator[tuple[int, str, str, float, float, float, str]]:
        """Those of proposals.csv."""
        for rank, each in enumerate(self.proposals, 1):
            saving = each.saving
            yield (
                rank,
                each.object,
                each.sentence + each.shortfall,
                saving.mean,
                saving.low,
                saving.high,
                f"proposal-{rank}.json",
            )


def result_files(folder: Path) -> list[str]:
    """The names that an advice may write in a folder, besides its journal."""
    numbered = sorted(path.name for path in folder.glob("proposal-*.json") if _PROPOSAL_FILE.fullmatch(path.name))
    return [PROPOSALS_FILE, REJECTED_FILE, SUMMARY_FILE, TARGET_FILE, OCCUPANCY_FILE, *numbered]


def write_tables(advice: Advice, folder: Path, *, decimal_comma: bool = False) -> None:
    """proposals.csv comes last, so that it never names a file that is not there."""
    outputs.make_folder(folder)
    outputs.remove(folder, result_files(folder))
    rows = list(advice.rows())
    for proposal, (*_, name) in zip(advice.proposals, rows, strict=True):
        files.save(proposal.scenario, folder / name)
    if advice.target and advice.target.is_met and advice.target.proposal:
        files.save(advice.target.proposal.scenario, folder / TARGET_FILE)
    if advice.occupancy and advice.occupancy.scenario:
        files.save(advice.occupancy.scenario, folder / OCCUPANCY_FILE)
    write_csv(folder / REJECTED_FILE, Rejected._fields, advice.rejected, decimal_comma=decimal_comma, decimals=2)
    write_csv(folder / PROPOSALS_FILE, COLUMNS, rows, decimal_comma=decimal_comma, decimals=2)
