"""What the window of charts and tables shows, as plain data. It is put together off the GUI thread."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.results import statistics, wording
from evac_studio.results.analysis.bottlenecks import middle
from evac_studio.results.analysis.findings import Findings
from evac_studio.results.charts import sensors
from evac_studio.results.charts.colours import OUTCOME_COLOURS, category
from evac_studio.results.measures import count_by, flow_series
from evac_studio.results.report import run_tables, tenability
from evac_studio.results.report.document import Table
from evac_studio.results.report.places import place_tables
from evac_studio.results.result import Result
from evac_studio.results.storeys import storeys

Curve = tuple[NDArray[Any], NDArray[Any]]


@dataclass(frozen=True)
class Visit:
    """Where a row leads in the 3D view: to a point in the local frame or to a person, perhaps at a time."""

    surface: int = 0
    point: tuple[float, float] | None = None
    time: float | None = None
    person: int | None = None


@dataclass(frozen=True)
class Page:
    """A table under a chart. `quantities` maps the title of an axis to the curve of a row.

    The chart shows the chosen rows, named by the column `name_column`, or else a `histogram` of edges and counts.
    `colours` has one for each row, where rows have colours of their own.
    """

    title: str
    hint: str
    table: Table
    quantities: dict[str, Callable[[int], Curve]] = field(default_factory=dict)
    visit: Callable[[int], Visit] | None = None
    histogram: Curve | None = None
    name_column: int = 0
    colours: Sequence[str] = ()


def pages_of(findings: Findings) -> list[Page]:
    result = findings.result
    pages = [
        *((_rooms(result), _sensors(result)) if result.record.has_smoke else ()),
        _evacuation(result, findings.by_hand),
        _bottlenecks(findings),
        *(_lines(result, title, kinds) for title, kinds in run_tables.LINE_GROUPS.items()),
        _storeys(findings),
        *(_places(result, title, table) for title, table in place_tables(result.record).items()),
        _waiting(result),
        *(_series(name, values) for name, values in result.record.series.items() if not name.startswith("zone ")),
    ]
    return [page for page in pages if page.table.rows]


def _rooms(result: Result) -> Page:
    places, rows, rooms = result.stage.places, tenability.rooms_by_margin(result), result.record.tables["rooms"]
    assert places

    def visit(row: int) -> Visit:
        own = places.room[places.of_triangle] == rows[row]
        x, y = places.triangles[own].mean(axis=(0, 1)).tolist()
        time = np.fmin(rooms["aset"][rows[row]], result.record.simulated_time)
        return Visit(int(places.surface[places.of_triangle[own][0]]), (x, y), float(time))

    hint = f"{result.verdict} {tenability.METHOD} Click a row to see the room at its ASET."
    return Page("Rooms", hint, tenability.rooms_table(result), visit=visit)


def _sensors(result: Result) -> Page:
    names, values = sensors.readings(result)
    worst = {
        key: (np.fmin if key in ("o2", "interface_height") else np.fmax).reduce(each, axis=1)
        for key, each in values.items()
    }
    rows = [
        (name, *(wording.number(each[row], 2 if each.max() < 25 else 0) for each in worst.values()))
        for row, name in enumerate(names)
    ]
    return Page(
        "Sensors",
        "The table has each sensor's worst readings. Choose rows to compare, with Ctrl or Shift.",
        Table(("Sensor", *(sensors.AXES[key] for key in values)), rows),
        {sensors.AXES[key]: partial(_by_second, each) for key, each in values.items()},
    )


def _by_second(series: NDArray[Any], row: int) -> Curve:
    return np.arange(series.shape[1]), series[row]


def _evacuation(result: Result, by_hand: str) -> Page:
    times = statistics.moments(result.record)
    counts = statistics.outcome_counts(result.record, times)
    table = run_tables.outcomes(result, always=("evacuated", "remaining"))
    by_title = {title: name for name, title in wording.OUTCOME_TITLES.items()}
    names = [by_title[str(row[0])] for row in table.rows]
    time = f"Evacuation time: {wording.evacuation_time(result.record)}."
    hint = f"{wording.what_happened(result.record)} {time} Door mode: {result.scenario.model.door_mode}."
    hint += f" By hand: {by_hand}."
    colours = [OUTCOME_COLOURS[name] for name in names]
    return Page("Evacuation", hint, table, {"People": lambda row: (times, counts[names[row]])}, colours=colours)


def _bottlenecks(findings: Findings) -> Page:
    ranked = findings.bottlenecks
    return Page(
        "Bottlenecks",
        "Time lost is summed over all who were held up. Click a row to fly to the place and the moment.",
        run_tables.bottlenecks(findings.result.stage.layout, ranked),
        {"People held up": lambda row: (np.arange(len(ranked[row].queue)), ranked[row].queue)},
        lambda row: Visit(ranked[row].surface, ranked[row].position, ranked[row].time),
        name_column=1,
    )


def _lines(result: Result, title: str, kinds: Sequence[str]) -> Page:
    stage, times = result.stage, statistics.moments(result.record)
    table = run_tables.lines(result, kinds)
    by_id = {line.id: index for index, line in enumerate(stage.lines)}
    lines = [by_id[str(row[0])] for row in table.rows]
    crossed = statistics.crossing_times(stage, result.record)
    return Page(
        title,
        "Flows are in persons/s; the curve and the peak are over 10 s. Choose rows to compare, with Ctrl or Shift.",
        table,
        {
            "Flow (persons/s)": lambda row: (times, flow_series(crossed[lines[row]], times)),
            "Passages so far": lambda row: (times, count_by(crossed[lines[row]], times)),
        },
        lambda row: Visit(*middle(stage.layout, stage.lines[lines[row]])),
        colours=[category(line) for line in lines] if "exit" in kinds else (),
    )


def _storeys(findings: Findings) -> Page:
    table, occupancy = run_tables.storeys(findings.storeys), findings.occupancy
    counts = list(occupancy.values())[-len(storeys(findings.result.stage.layout)) :]
    return Page("Storeys", table.caption, table, {"People": lambda row: (occupancy["time"], counts[row])})


def _places(result: Result, title: str, table: Table) -> Page:
    record = result.record
    if title != "Zones":
        return Page(title, table.caption, table)
    counts = np.array([record.series[f"zone {name}"] for name in record.tables["zones"]["zone"]])
    density = counts / np.maximum(record.tables["zones"]["area"], 1e-9)[:, None]
    return Page(
        title, table.caption, table, {"People": partial(_by_second, counts), "Persons/m²": partial(_by_second, density)}
    )


def _waiting(result: Result) -> Page:
    agents = result.arrays("agents")
    order = np.argsort(-agents["waiting_time"], kind="stable")
    texts = [agents[name][order].astype(str).tolist() for name in ("agent", "crowd", "outcome", "exit")]
    figures = ("waiting_time", "start_time", "end_time", "distance")
    numbers = [list(map(wording.number, agents[name][order].tolist())) for name in figures]
    ends = np.nan_to_num(agents["end_time"], nan=result.record.simulated_time)
    under_way = (np.nan_to_num(agents["start_time"]) + ends) / 2
    header = ("Person", "Crowd", "Outcome", "Exit", "Waiting (s)", "Start (s)", "End (s)", "Walked (m)")
    return Page(
        "Waiting",
        "Time under way at less than 0.2 m/s. Click a row to inspect that person, halfway out.",
        Table(header, list(zip(*texts, *numbers, strict=True))),
        visit=lambda row: Visit(person=int(order[row]), time=float(under_way[order[row]])),
        histogram=statistics.waiting_histogram(result.record),
    )


def _series(name: str, values: NDArray[np.float64]) -> Page:
    title, known = wording.title_of(name), values[np.isfinite(values)]
    rows = (
        [(title, *(wording.number(each, 3) for each in (known.min(), known.mean(), known.max())))] if known.size else []
    )
    table = Table(("Quantity", "Lowest", "Mean", "Highest"), rows)
    return Page(
        title,
        f"{title} in the whole building, taken once a second. Click in the chart to go to a moment.",
        table,
        {title: lambda _: (np.arange(len(values)), values)},
    )
