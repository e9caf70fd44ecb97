"""`evac-studio export`: other forms of a run's results."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evac_studio.cli import console
from evac_studio.cli.video_options import with_video_options, write_video
from evac_studio.errors import InputError, suggest
from evac_studio.render.video.options import VideoOptions
from evac_studio.storage import outputs

if TYPE_CHECKING:
    from evac_studio.results.result import Result


class Format(StrEnum):
    REPORT = "report"
    ANALYSIS = "analysis"
    VIDEO = "video"
    CSV = "csv"
    PEDPY = "pedpy"
    JUPEDSIM = "jupedsim"


@with_video_options
def command(
    results: Annotated[Path, typer.Argument(metavar="RESULTS_DIR", help="The results of a run, or of a study.")],
    kind: Annotated[Format, typer.Option("--format", metavar="FORMAT", help="One of those above.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="FILE", help="For analysis and csv, a folder.", show_default=False)],
    at: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For analysis: the moment to map. Default: the busiest.")
    ] = None,
    trajectories: Annotated[bool, typer.Option("--trajectories", help="For csv: add trajectories.csv.")] = False,
    advice: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For report: what advise wrote. Default: RESULTS_DIR/advice.")
    ] = None,
    worst_fire: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For report: a study with --move-fire. Default: RESULTS_DIR/worst-fire."),
    ] = None,
    one_door_mode: Annotated[
        bool, typer.Option("--one-door-mode", help="For report: do not simulate the other door mode.")
    ] = False,
    decimal_comma: console.DecimalCommaOption = False,
    overwrite: console.OverwriteOption = False,
    *,
    video: VideoOptions,
) -> None:
    """Export saved results.

    - **report**: one HTML or PDF file, by the name's ending. It also runs the seed in the other door mode
    - **analysis**: a folder of tables, charts and floor maps, as CSV and PNG
    - **video**: MP4, WebM or GIF, or a PNG still, by the name's ending
    - **csv**: a copy of the result files, for example with decimal commas
    - **pedpy**: trajectories as PedPy text; --floor keeps one floor
    - **jupedsim**: trajectories as JuPedSim SQLite, a file for each floor; --floor keeps one
    """
    from evac_studio.results import folders
    from evac_studio.studies.sweeps.journal import holds_study

    if holds_study(results) and not (results / "summary.json").exists():
        from evac_studio.cli.study import export_study

        export_study(results, kind, out, advice, decimal_comma=decimal_comma, overwrite=overwrite)
        return
    if os.path.realpath(out) in (os.path.realpath(results / name) for name in folders.RUN_FILES):
        raise InputError(f"--out names {out}, which is part of the results that are being exported. Choose another.")
    result = _load(results)
    written = [out]
    match kind:
        case Format.REPORT:
            _report(result, out, overwrite, advice, worst_fire, both_modes=not one_door_mode)
        case Format.ANALYSIS:
            _analysis(result, out, at, decimal_comma, overwrite)
        case Format.VIDEO:
            outputs.check_file(out, overwrite=overwrite)
            write_video(results, out, video)
        case Format.CSV:
            folders.check_run_folder(out, overwrite=overwrite)
            with console.Progress("Writing results"):
                result.save(out, trajectories=trajectories, decimal_comma=decimal_comma, overwrite=overwrite)
        case Format.PEDPY:
            _pedpy(result, out, _floor_index(result, video.view.floor), overwrite)
        case Format.JUPEDSIM:
            written = _jupedsim(result, out, _floor_index(result, video.view.floor), overwrite)
    for path in written:
        console.say(f"Wrote {path}")


def _load(folder: Path) -> "Result":
    from evac_studio.results.result import Result

    result = Result.load(folder)
    result.recording.verify()
    if result.status == "stopped":
        console.warn(
            f"This run was cut short. It is recorded up to {result.recording.duration:.1f} s, "
            f"and its statistics up to {result.record.simulated_time:.1f} s."
        )
    return result


def _floor_index(result: "Result", floor: str | None) -> int | None:
    names = [each.id for each in result.scenario.floors]
    if floor is not None and floor not in names:
        raise InputError(f"This run has no floor '{floor}'. {suggest(floor, names)}")
    return None if floor is None else names.index(floor)


def _report(
    result: "Result", out: Path, overwrite: bool, advice: Path | None, fires: Path | None, *, both_modes: bool
) -> None:
    from evac_studio.results.report.files import require_report_name

    require_report_name(out)
    outputs.check_file(out, overwrite=overwrite)
    with console.Progress("Writing the report") as bar:
        from evac_studio.results.report.run_report import write_run_report

        outputs.make_folder(out.parent)
        write_run_report(result, out, bar.update, advice=advice, fires=fires, both_modes=both_modes)


def _analysis(result: "Result", out: Path, at: float | None, decimal_comma: bool, overwrite: bool) -> None:
    from evac_studio.results.analysis.files import write_analysis
    from evac_studio.results.analysis.folder import check_analysis_folder

    if at is not None and not 0 <= at <= result.record.simulated_time:
        raise InputError(f"--at is {at:g} s. Use 0 to {result.record.simulated_time:g} s, the span of this run.")
    check_analysis_folder(out, overwrite=overwrite)
    with console.Progress("Writing the analysis") as bar:
        write_analysis(result, out, time=at, decimal_comma=decimal_comma, progress=bar.update)


def _pedpy(result: "Result", out: Path, floor: int | None, overwrite: bool) -> None:
    from evac_studio.formats.trajectories.pedpy_text import write_pedpy

    outputs.check_file(out, overwrite=overwrite)
    outputs.make_folder(out.parent)
    with console.Progress("Writing trajectories") as bar:
        write_pedpy(result.recording, out, floor, bar.update)


def _jupedsim(result: "Result", out: Path, floor: int | None, overwrite: bool) -> list[Path]:
    from evac_studio.formats.trajectories.jupedsim_sqlite import files_for, write_jupedsim

    outputs.check_file(out, overwrite=True)
    files = files_for(result.stage.layout, out, floor)
    for path in files.values():
        outputs.check_file(path, overwrite=overwrite)
    outputs.make_folder(out.parent)
    with console.Progress("Writing trajectories") as bar:
        write_jupedsim(result.recording, files, bar.update)
    return list(files.values())
