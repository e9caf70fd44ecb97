"""A run's analysis as a folder of CSV and PNG files."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from evac_studio.results import wording
from evac_studio.results.analysis import bottlenecks
from evac_studio.results.analysis.findings import Findings, analyse
from evac_studio.results.analysis.folder import TABLES, pictures_in
from evac_studio.results.analysis.maps import TITLES
from evac_studio.results.charts import curves, floor_maps, style
from evac_studio.results.recording.reader import Progress
from evac_studio.results.result import DECIMALS, Result
from evac_studio.results.statistics import Table
from evac_studio.results.storeys import storeys
from evac_studio.storage import outputs
from evac_studio.storage.csv_files import write_columns
from evac_studio.storage.folder_lock import locking

_STOREYS_IN_PICTURE = 6


@locking("folder")
def write_analysis(
    result: Result,
    folder: Path,
    *,
    time: float | None = None,
    decimal_comma: bool = False,
    progress: Progress | None = None,
) -> None:
    """Replaces an earlier analysis. Maps of one moment show `time`, by default the busiest."""
    report = progress or (lambda _: None)
    findings = analyse(result, lambda share: report(share / 2))
    time = findings.busiest_time if time is None else time
    outputs.make_folder(folder)
    outputs.remove(folder, pictures_in(folder))
    for name, table in zip(TABLES, _tables(findings, time), strict=True):
        write_columns(folder / f"{name}.csv", table, decimal_comma=decimal_comma, decimals=DECIMALS)
    pictures = list(_pictures(findings, time))
    scenario = style.shortened(result.scenario.name, 48)
    for done, (name, title, draw) in enumerate(pictures):
        report(0.5 + done / len(pictures) / 2)
        style.save(_with_title(draw(), f"{title}  ·  {scenario}"), folder / f"{name}.png")


def _tables(findings: Findings, time: float) -> list[Table]:
    result = findings.result
    return [
        result.arrays("timeline"),
        result.arrays("lines"),
        findings.flows(),
        findings.storeys,
        findings.occupancy,
        _waiting_times(result),
        bottlenecks.table(result.stage, findings.bottlenecks),
        findings.map_table(time),
        findings.trails.table(result.stage.layout),
    ]


def _waiting_times(result: Result) -> Table:
    agents = result.arrays("agents")
    return {name: agents[name] for name in ("agent", "crowd", "outcome", "waiting_time")}


def _pictures(findings: Findings, time: float) -> Iterator[tuple[str, str, Callable[[], Figure]]]:
    """The name of each file, its title, and how to draw it."""
    record, floors = findings.result.record, storeys(findings.result.stage.layout)
    for name, chart in curves.CHARTS.items():
        if chart.applies(findings):
            yield name, chart.title, partial(chart.draw, findings)
    for number, name in enumerate(record.series, 1):
        yield f"model_series-{number}", wording.title_of(name), partial(curves.model_series, record, name)
    groups = [floors[start : start + _STOREYS_IN_PICTURE] for start in range(0, len(floors), _STOREYS_IN_PICTURE)]
    for key in findings.pictures:
        for number, group in enumerate(groups, 1):
            name = f"map_{key}-{number}" if len(groups) > 1 else f"map_{key}"
            yield name, TITLES[key], partial(floor_maps.draw, findings, key, group, time)


@style.style()
def _with_title(chart: Figure, title: str) -> Figure:
    chart.set_figheight(chart.get_figheight() + 0.3)
    chart.suptitle(title, x=0.01, ha="left", fontsize=10)
    return chart
