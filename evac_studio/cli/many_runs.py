"""What the commands of many runs share: their options, the runner with its bar, and their tables."""

import math
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evac_studio.cli import console
from evac_studio.phrases import first_of

if TYPE_CHECKING:
    from evac_studio.studies.comparison import Comparison
    from evac_studio.studies.running.runner import Runner

RUNS_FAILED = 1

OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="How many runs at once. By default one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on a dask cluster, as in tcp://HOST:8786.")
]
ResumeOption = Annotated[bool, typer.Option("--resume", help="Do only the runs that the folder lacks.")]

_MOST_FAILURES_LISTED = 10
_GAP = "  "


@contextmanager
def runner_with_bar(title: str, workers: int | None, scheduler: str | None) -> Iterator["Runner"]:
    """Failed runs are listed when the block ends, also if it ends by an error."""
    from evac_studio.studies.running.runner import Runner

    bar = console.Progress(title)

    def show(step: str, done: int, total: int) -> None:
        if total:
            bar.update(done, total, f"{step}: {done:,} of {total:,}")
        else:
            bar.status(step)

    with Runner(workers, scheduler, progress=show) as runner:
        try:
            with bar:
                yield runner
        finally:
            for line in first_of([f"A run failed. {failure}" for failure in runner.failures], _MOST_FAILURES_LISTED):
                console.complain(line)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, words: int = 1) -> None:
    """The first `words` columns are names. Where the terminal is too narrow, they get a line above their figures."""
    table = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    fits = not sys.stdout.isatty() or sum(widths) + len(_GAP) * len(widths) <= shutil.get_terminal_size().columns
    for row in table:
        figures = _GAP.join(map(str.rjust, row[words:], widths[words:]))
        if fits:
            console.say(_GAP.join([*map(str.ljust, row[:words], widths), figures]))
        else:
            console.say(_GAP + figures if row is header else f"{': '.join(row[:words])}\n{_GAP}{figures}")


def conclude_comparison(rows: Sequence["Comparison"], out: Path, runner: "Runner") -> None:
    """A miss is a finding, so only failed runs change the exit status."""
    from evac_studio.studies.comparison import tally

    header = ("Case", "Quantity", "Published", "Ours", "95 % interval", "Verdict")
    if bases := tally(rows):
        print_table((*header, "Limit", "Basis"), ([*_cells(row), row.criterion, row.basis] for row in rows), words=2)
    else:
        print_table(header, map(_cells, rows), words=2)
    misses = [row for row in rows if not row.passed]
    for row in misses:
        if row.note:
            console.say(f"Miss in {row.case}, {row.quantity}: {row.note}")
    apart = f" ({'; '.join(f'{basis}: {met}' for basis, met in bases.items())})" if bases else ""
    console.say(f"\n{len(rows) - len(misses)} of {len(rows)} pass{apart}. The results are in {out}")
    if runner.failures:
        raise typer.Exit(RUNS_FAILED)


def _cells(row: "Comparison") -> list[str]:
    low, high = _figure(row.ci_low), _figure(row.ci_high)
    interval = f"{low} to {high}" if low and high else ""
    return [row.case, row.quantity, _figure(row.published), _figure(row.ours) or "none", interval, row.verdict]


def _figure(value: float | str | None) -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return ""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{round(value, 3) + 0.0:.4g}"
