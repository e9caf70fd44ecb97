"""The ways into the papers' experiments and the standard tests, for the command line and the window."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from evac_studio.errors import InputError, suggest
from evac_studio.storage import outputs
from evac_studio.storage.folder_lock import locking
from evac_studio.studies.comparison import FILE, Comparison, write_comparison
from evac_studio.studies.running.runner import Runner, require_run_count

PAPERS = ("perspectives", "communication", "exit-selection", "entropy", "stagewise")
REPORT = "report.html"
VALIDATION_FILES = (FILE, REPORT)


@locking("out")
def reproduce(paper: str, out: Path, runs: int | None, runner: Runner, *, overwrite: bool = False) -> list[Comparison]:
    """Repeat a paper's experiments. Without `runs`, each has as many as it needs."""
    if paper not in PAPERS:
        raise InputError(f"There is no paper named '{paper}'. {suggest(paper, PAPERS)}")
    if runs is not None:
        require_run_count(runs)
    outputs.check_folder(out, [FILE], overwrite=overwrite)
    experiments = import_module(f"evac_studio.studies.papers.{paper.replace('-', '_')}")
    outputs.make_folder(out)
    rows = list(experiments.reproduce(out, runs, runner))
    write_comparison(rows, out)
    return rows


@locking("out")
def validate(
    out: Path,
    runner: Runner,
    *,
    movement: str | None = None,
    quick: bool = False,
    only: Sequence[str] = (),
    overwrite: bool = False,
) -> list[Comparison]:
    """Run the standard tests and the measured experiments, by default with the default movement model."""
    from evac_studio.studies.validation import suite

    outputs.check_folder(out, VALIDATION_FILES, overwrite=overwrite)
    rows = list(suite.validate(out, runner, movement=movement, quick=quick, only=tuple(only)))
    write_comparison(rows, out)
    return rows
