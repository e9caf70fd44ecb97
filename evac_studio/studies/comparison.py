"""Our figures beside published ones: the rows of comparison.csv."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from evac_studio.storage.csv_files import write_csv
from evac_studio.studies.statistics import Estimate

FILE = "comparison.csv"
HEADER = ("case", "quantity", "published", "ours", "ci_low", "ci_high", "verdict", "criterion", "note", "basis")


@dataclass(frozen=True)
class Comparison:
    """`published` is a number, or words where the source gives only a range or a direction.

    `criterion` says what counts as a pass, and `note` explains a miss. The validation gives each row a `basis`.
    """

    case: str
    quantity: str
    published: float | str | None
    ours: float | None
    passed: bool
    ci_low: float | None = None
    ci_high: float | None = None
    criterion: str = ""
    note: str = ""
    basis: str = ""

    @classmethod
    def of(
        cls,
        case: str,
        quantity: str,
        published: float | str | None,
        ours: Estimate,
        passed: bool,
        *,
        criterion: str = "",
        note: str = "",
    ) -> Self:
        """A row from many runs. If any gave no value it is a miss, since the rest are no fair sample."""
        if ours.missing:
            note = f"{ours.missing} of {ours.count + ours.missing} runs gave no value. {note}".strip()
        return cls(
            case,
            quantity,
            published,
            ours.mean,
            passed and ours.count > 0 and not ours.missing,
            ours.low,
            ours.high,
            criterion,
            note,
        )

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "miss"


def tally(rows: Iterable[Comparison]) -> dict[str, str]:
    """For each basis, such as "fitted", how many of its rows pass."""
    verdicts: dict[str, list[bool]] = defaultdict(list)
    for row in rows:
        verdicts[row.basis].append(row.passed)
    return {
        basis: f"{sum(passed)} of {len(passed)}" for basis, passed in sorted(verdicts.items(), reverse=True) if basis
    }


def write_comparison(rows: Iterable[Comparison], folder: Path) -> None:
    write_csv(folder / FILE, HEADER, ([getattr(row, column) for column in HEADER] for row in rows), decimals=4)
