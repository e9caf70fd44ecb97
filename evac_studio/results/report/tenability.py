"""What a run with smoke adds to a report: the rooms' margins, the sensors, and the limits that were judged by."""

import math

import numpy as np

from evac_studio.results.charts import sensors, style
from evac_studio.results.report.document import Block, Heading, Picture, Section, Table, Text, Tone
from evac_studio.results.result import Result
from evac_studio.results.wording import NONE, number

TONES: dict[str, Tone] = {"in_time": "good", "too_late": "bad", "unknown": "warning"}
# The entries of summary.json that the verdict and this section already give.
NOTES = ("alarm_", "margin", "people_past_limit", "safety", "verdict", "smoke_followed_until")
METHOD = (
    "ASET is when a room first becomes untenable at head height, and RSET when the last person has left it. Both "
    "count from the start of the run. The margin is ASET less RSET."
)
_MOST_ROOMS = 25


def rooms_by_margin(result: Result) -> list[int]:
    """The rows of the table `rooms`: the least margin first, and those that nobody was in last."""
    rooms = result.record.tables["rooms"]
    return [int(row) for row in np.lexsort((rooms["aset"], -rooms["rset"], rooms["margin"], np.isnan(rooms["rset"])))]


def rooms_table(result: Result, most: int | None = None) -> Table:
    rooms, followed = result.record.tables["rooms"], result.record.notes["smoke_followed_until"]

    def cells(row: int) -> tuple[str, ...]:
        room, floor, aset, rset, margin, criterion = (column[row].item() for column in rooms.values())
        if not math.isnan(aset) or criterion == "no data":
            return room, floor, number(aset, 0), number(rset, 0), number(np.floor(margin), 0), criterion
        least = f"> {math.floor(followed - rset):,}" if followed > rset else NONE
        return room, floor, f"> {followed:,.0f}", number(rset, 0), least, NONE

    rows = rooms_by_margin(result)
    caption = (
        f"The {most} rooms with the least margin, of {len(rows)}. All are in rooms.csv."
        if rows[most or len(rows) :]
        else ""
    )
    return Table(
        ("Room", "Floor", "ASET (s)", "RSET (s)", "Margin (s)", "Criterion"),
        [cells(row) for row in rows[:most]],
        caption,
    )


def tenability_section(result: Result) -> Section:
    if not result.record.has_smoke:
        return Section("Tenability", [])
    doses = [float(result.record.columns[key].max(initial=0.0)) for key in ("fed", "fed_heat")]
    blocks: list[Block] = [
        Text(METHOD),
        rooms_table(result, _MOST_ROOMS),
        Text(f"The highest dose that anybody took in is {doses[0]:.3f} of gas and {doses[1]:.3f} of heat."),
    ]
    if sensors.has_readings(result):
        caption = (
            "What the sensors read. The dashed line is the alarm."
            if result.record.notes["alarm_time"]
            else "What the sensors read."
        )
        blocks += [Heading("Sensors"), Picture(style.png(sensors.sensor_chart(result)), caption)]
    return Section("Tenability", blocks)
