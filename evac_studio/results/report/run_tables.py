"""The tables of a run, worded for readers: the report and the window show the same ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evac_studio.results import statistics, wording
from evac_studio.results.analysis.bottlenecks import Bottleneck
from evac_studio.results.report.document import Table
from evac_studio.results.result import Result
from evac_studio.results.storeys import floor_name
from evac_studio.results.wording import number
from evac_studio.simulation.frames import RunRecord
from evac_studio.space.geometry.layout import Layout

LINE_GROUPS = {"Exits": ("exit",), "Doors": ("door",), "Stairs": ("stair", "last_resort"), "Counters": ("counter",)}


def outcomes(result: Result, always: Sequence[str] = ("evacuated", "burned", "confined", "incapacitated")) -> Table:
    counts = result.outcomes
    rows = [
        (wording.OUTCOME_TITLES[name], f"{count:,}", wording.share(count, sum(counts.values())))
        for name, count in counts.items()
        if count or name in always
    ]
    return Table(("Outcome", "People", "Share"), rows)


def lines(result: Result, kinds: Sequence[str], most: int | None = None, *, unused: bool = True) -> Table:
    """The busiest first."""
    table, layout = result.arrays("lines"), result.stage.layout
    flights = {flight.stair.id: surface for surface, flight in enumerate(layout.flights, len(layout.floors))}
    surfaces = [flights.get(line.id, line.surface) for line in result.stage.lines]
    chosen = [row for row in np.argsort(-table["crossings"], kind="stable") if table["kind"][row] in kinds]
    figures = {"width": 2, "crossings": 0, "first_time": 1, "last_time": 1, "mean_flow": 2, "peak_flow": 2}
    rows = [
        (
            str(table["line"][row]),
            floor_name(layout, surfaces[row]),
            *(number(table[key][row], n) for key, n in figures.items()),
        )
        for row in chosen[:most]
        if unused or table["crossings"][row]
    ]
    header = ("Name", "Floor", "Width (m)", "Passages", "First (s)", "Last (s)", "Mean flow", "Peak flow")
    caption = f"The {len(rows)} busiest of {len(chosen)}. All are in lines.csv." if len(rows) < len(chosen) else ""
    return Table(header, rows, caption)


def storeys(table: statistics.Table) -> Table:
    figures = {"occupants": 0, "occupants_left_time": 1, "clearing_time": 1, "still_inside": 0, "burned": 0}
    figures |= {"incapacitated": 0} if "incapacitated" in table else {}
    rows = [
        (str(name), *(number(table[key][row], decimals) for key, decimals in figures.items()))
        for row, name in enumerate(table["floor"])
    ]
    header = ("Storey", "Occupants", "Occupants gone (s)", "Clear (s)", "Still there", "Burned", "Incapacitated")
    return Table(
        header[: len(figures) + 1],
        rows,
        "A storey is clear when nobody who can move is left on it, those passing through included.",
    )


def personal_times(record: RunRecord) -> Table:
    left = record.outcome == statistics.EVACUATED
    quantities = {
        "Start of moving (s)": record.start_time,
        "Waiting (s)": record.waiting_time,
        "Time of leaving (s)": record.end_time[left],
        "Distance walked (m)": record.distance,
    }
    rows = []
    for title, values in quantities.items():
        known = values[np.isfinite(values)]
        figures = (known.mean(), *np.percentile(known, [50, 95, 100])) if known.size else (None,) * 4
        rows.append((title, *map(number, figures)))
    return Table(("Quantity", "Mean", "Median", "95th percentile", "Highest"), rows)


def bottlenecks(layout: Layout, ranked: Sequence[Bottleneck]) -> Table:
    rows = [
        (
            str(rank),
            each.name,
            floor_name(layout, each.surface),
            *(
                number(value, 0)
                for value in (each.time_lost, each.people, each.longest_queue, each.time, each.longest_delay)
            ),
        )
        for rank, each in enumerate(ranked, 1)
    ]
    header = ("#", "Place", "Floor", "Time lost (s)", "People held up", "Longest queue", "At (s)", "Longest delay (s)")
    return Table(header, rows, "Time lost is summed over all who were held up.")


def stuck(people: Sequence[dict[str, Any]]) -> Table:
    rows = [(str(each["agent"]), each["floor"], number(each["x"]), number(each["y"])) for each in people]
    return Table(("Person", "Floor", "x (m)", "y (m)"), rows, "Where people were stuck.")
