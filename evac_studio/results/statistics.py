"""The tables of a run, as columns by name. They need only the stage and the record."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.measures import count_by, mean_flow, peak_flow
from evac_studio.rounding import round_step
from evac_studio.simulation.frames import OUTCOMES, RunRecord, Stage, Table
from evac_studio.storage.csv_files import distinct_names

EVACUATED = OUTCOMES.index("evacuated")


def agents(stage: Stage, record: RunRecord) -> Table:
    crowds = np.array([crowd.id for crowd in stage.layout.scenario.crowds()], dtype=str)
    table: Table = {
        "agent": np.arange(len(record.outcome)),
        "crowd": crowds[stage.crowd],
        "outcome": np.array(OUTCOMES)[record.outcome],
        # Index -1, for no exit, picks the empty name.
        "exit": np.array([*(line.id for line in stage.lines), ""])[record.exit],
        "start_time": record.start_time,
        "end_time": record.end_time,
        "distance": record.distance,
        "waiting_time": record.waiting_time,
        "radius": stage.radius,
    }
    return _joined(table, record.columns, "model")


def crossings(stage: Stage, record: RunRecord) -> Table:
    passed = record.crossings
    names = np.array([line.id for line in stage.lines], dtype=str)
    return {"time": passed.time, "agent": passed.person, "line": names[passed.line], "direction": passed.direction}


def moments(record: RunRecord) -> NDArray[np.float64]:
    """Every whole second of the run, and its end."""
    end = record.simulated_time
    return np.append(np.arange(math.ceil(end - 1e-6), dtype=np.float64), end)


def outcome_counts(record: RunRecord, times: NDArray[np.float64]) -> Table:
    """How many have met each outcome by each time. One without a time of its own counts from the end of the run."""
    ended = np.fmin(record.end_time, record.simulated_time)
    counts = {name: count_by(ended[record.outcome == OUTCOMES.index(name)], times) for name in record.outcomes}
    counts["remaining"] = len(ended) - np.sum([count for name, count in counts.items() if name != "remaining"], axis=0)
    return counts


def exit_times(stage: Stage, record: RunRecord) -> Table:
    """For each exit, by id, when people left by it."""
    left = record.outcome == EVACUATED
    exits, times = record.exit[left], record.end_time[left]
    return {line.id: times[exits == index] for index, line in enumerate(stage.lines) if line.kind == "exit"}


def timeline(stage: Stage, record: RunRecord) -> Table:
    times = moments(record)
    table = {"time": times} | outcome_counts(record, times)
    exits = {name: count_by(left, times) for name, left in exit_times(stage, record).items()}
    series = {name: _at_whole_seconds(values, times) for name, values in record.series.items()}
    # A column that came later goes last, so that the others keep their places.
    later: Table = {name: table.pop(name) for name in ("incapacitated", "sheltered") if name in table}
    return _joined(_joined(_joined(table, exits, "exit"), series, "model"), later, "outcome")


def crossing_times(stage: Stage, record: RunRecord) -> list[NDArray[np.float64]]:
    """For each of the stage's lines, the times of its crossings."""
    passed = record.crossings
    order = np.argsort(passed.line, kind="stable")
    starts = np.searchsorted(passed.line[order], np.arange(1, len(stage.lines)))
    return np.split(passed.time[order], starts)[: len(stage.lines)]


def lines(stage: Stage, record: RunRecord) -> Table:
    """Totals and flows for each door, exit, stair and counter."""
    times, passed = crossing_times(stage, record), record.crossings
    surfaces = stage.layout.surface_ids
    widths = np.array([line.width for line in stage.lines])
    flows = np.array([mean_flow(each) for each in times])
    return {
        "line": np.array([line.id for line in stage.lines], dtype=str),
        "kind": np.array([line.kind for line in stage.lines], dtype=str),
        "floor": np.array([surfaces[line.surface] for line in stage.lines], dtype=str),
        "width": widths,
        "crossings": np.array([len(each) for each in times], dtype=np.int64),
        "net_crossings": np.abs(np.bincount(passed.line, passed.direction, len(times))).astype(np.int64),
        "first_time": np.array([each.min() if each.size else np.nan for each in times]),
        "last_time": np.array([each.max() if each.size else np.nan for each in times]),
        "mean_flow": flows,
        "peak_flow": np.array([peak_flow(each) for each in times]),
        "specific_flow": flows / widths,
    }


def waiting_histogram(record: RunRecord) -> tuple[NDArray[Any], NDArray[Any]]:
    """The edges of at most 30 bins of a round width, and the people in each."""
    waited = record.waiting_time[np.isfinite(record.waiting_time)]
    longest = max(float(waited.max(initial=0)), 5.0)
    width = round_step(longest / 30)
    edges = width * np.arange(math.floor(longest / width) + 2, dtype=np.float64)
    return edges, np.histogram(waited, edges)[0]


def _at_whole_seconds(values: NDArray[np.float64], times: NDArray[np.float64]) -> NDArray[np.float64]:
    seconds = np.round(times).astype(np.int64)
    known = (np.abs(times - seconds) < 1e-6) & (seconds < len(values))
    return np.append(values, np.nan)[np.where(known, seconds, -1)]


def _joined(table: Table, more: Table, prefix: str) -> Table:
    return table | dict(zip(distinct_names(more, table, prefix), more.values(), strict=True))
