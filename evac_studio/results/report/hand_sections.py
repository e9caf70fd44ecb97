"""What the hand calculation adds to a report: its time, the travel distances, and people against capacity."""

from collections.abc import Iterator, Sequence

from evac_studio.hand_calculation import wording
from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.hand_calculation.omissions import cautions
from evac_studio.results.charts import style
from evac_studio.results.charts.travel_distances import travel_chart
from evac_studio.results.report.document import Badge, Block, Bullets, Notice, Picture, Section, Table, Text
from evac_studio.results.storeys import alike
from evac_studio.results.wording import NONE
from evac_studio.scenario.egress_limits import DISCLAIMER
from evac_studio.space.geometry.layout import Layout

_MOST_ROWS, _MOST_STOREYS = 20, 3
_METHOD = (
    "SFPE's hydraulic method, with no simulation: everybody takes the shortest way to the nearest or assigned exit, at "
    "1.19 m/s or slower. Doors pass 1.3 persons/s and stairs 1.01 for each metre of their width less 0.3 m.",
    "Doors, turnstiles and flights side by side are shared in proportion to their capacities.",
    "Gaps between the loose furniture that people start among lengthen their walk, but hold no queue.",
)


def hand_sections(
    calculation: HandCalculation, layout: Layout, comparison: Sequence[Block], alarm_time: float | None
) -> list[Section]:
    """`comparison` sets the simulated times beside it. All times are on their clock, with its `alarm_time`."""
    if calculation.time is None:
        return []
    notes = Bullets([*cautions(calculation), *_METHOD])
    return [
        Section("Hand calculation", [*comparison, Text(wording.working(calculation, alarm_time)), notes]),
        Section("Travel distances", list(_travel(calculation, layout))),
        Section("People against capacity", list(_capacity(calculation, alarm_time))),
    ]


def limits_notice(calculation: HandCalculation) -> list[Notice]:
    """Empty if the user has set no limits."""
    is_kept, sentence = wording.judgement(calculation)
    return [] if is_kept is None else [Notice(f"{sentence} {DISCLAIMER}", "neutral" if is_kept else "bad")]


def _travel(calculation: HandCalculation, layout: Layout) -> Iterator[Block]:
    rooms = wording.ranked_rooms(calculation)
    end = (
        "the first stair or the nearest exit"
        if calculation.limits.protected_stairs
        else "the nearest exit, stairs included"
    )
    yield Text(
        f"The shortest walk round walls and furniture to {end}. “With one way” is the longest walk to a room "
        "with two separate ways out."
    )
    worst = list(dict.fromkeys(room.floor for room in rooms))
    kind_of = {floor: group[0] for group in alike(layout) for floor in group}
    worst_of_kind: dict[int, int] = {}
    for floor in worst:
        worst_of_kind.setdefault(kind_of.get(floor, floor), floor)
    floors = sorted([*worst_of_kind.values()][:_MOST_STOREYS], key=lambda each: layout.floors[each].floor.elevation)
    if floors:
        which = " The storeys with the longest walks are shown." if len(worst) > len(floors) else ""
        caption = f"Each line is a room's longest path, with its length in metres.{which}"
        yield Picture(style.png(travel_chart(calculation, layout, floors)), caption)
    rows = [wording.travel_cells(room, calculation) for room in rooms]
    yield _judged(wording.TRAVEL_HEADER, rows, "rooms with the longest walks", "")


def _capacity(calculation: HandCalculation, alarm_time: float | None) -> Iterator[Block]:
    yield from limits_notice(calculation)
    yield Text(wording.without_widest(calculation, alarm_time))
    rows = [wording.load_cells(load, calculation) for load in wording.ranked_loads(calculation)]
    caption = "Needs: the time for its people to pass. Widest lost: its people when that exit is lost."
    yield _judged(wording.LOAD_HEADER, rows, "most loaded", caption)


def _judged(header: Sequence[str], rows: Sequence[Sequence[str]], which: str, caption: str) -> Table:
    """The last column is the verdict. Rows over a limit come first, and columns that say nothing are left out."""
    faults = sum(row[-1] not in (NONE, wording.WITHIN) for row in rows)
    shown = rows[: min(max(_MOST_ROWS, faults), 5 * _MOST_ROWS)]
    if len(shown) < len(rows):
        caption = f"The {len(shown)} {which}, of {len(rows)}. {caption}".strip()
    marked = [(*row[:-1], row[-1] if row[-1] in (NONE, wording.WITHIN) else Badge(row[-1], "bad")) for row in shown]
    return Table(header, marked, caption).without_empty_columns()
