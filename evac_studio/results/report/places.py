"""The tables of zones, lifts and refuges, for the report and the window."""

from typing import NamedTuple

from evac_studio.results.report.document import Block, Heading, Section, Table
from evac_studio.results.wording import number
from evac_studio.simulation.frames import RunRecord


class _Layout(NamedTuple):
    """`figures` has each column's heading and decimals."""

    figures: dict[str, tuple[str, int]]
    caption: str


_LAYOUTS = {
    "lifts": _Layout(
        {
            "calls": ("Calls", 0),
            "boarded": ("Boarded", 0),
            "mean_wait": ("Mean wait (s)", 0),
            "longest_wait": ("Longest wait (s)", 0),
            "gave_up": ("Gave up", 0),
            "lost_time": ("Lost to fire (s)", 0),
        },
        "A call is a car opening its door. Waits run from joining the queue to boarding.",
    ),
    "refuges": _Layout(
        {
            "area": ("Area (m²)", 1),
            "capacity": ("Capacity", 0),
            "sheltered": ("Sheltered", 0),
            "overcome": ("Overcome", 0),
            "turned_away": ("Turned away", 0),
            "last_time": ("Last in (s)", 1),
        },
        "People in a refuge are still in the building. The overcome were burned or incapacitated there.",
    ),
    "zones": _Layout(
        {
            "area": ("Area (m²)", 1),
            "peak_count": ("Most people", 0),
            "peak_density": ("Persons/m²", 2),
            "peak_time": ("At (s)", 1),
            "clearing_time": ("Clear (s)", 1),
            "still_inside": ("Still there", 0),
        },
        "The density is that over the zone's whole floor, when it held the most people.",
    ),
}


def place_tables(record: RunRecord) -> dict[str, Table]:
    """By title, for what the run has."""
    tables = {}
    for name, (figures, caption) in _LAYOUTS.items():
        if own := record.tables.get(name):
            rows = [
                (str(each), str(own["floor"][row]), *(number(own[key][row], n) for key, (_, n) in figures.items()))
                for row, each in enumerate(own[name[:-1]])
            ]
            header = (name[:-1].capitalize(), "Floor", *(heading for heading, _ in figures.values()))
            tables[name.capitalize()] = Table(header, rows, caption)
    return tables


def places_section(record: RunRecord) -> Section:
    blocks: list[Block] = [each for title, table in place_tables(record).items() for each in (Heading(title), table)]
    return Section("Lifts, refuges and zones", blocks)
