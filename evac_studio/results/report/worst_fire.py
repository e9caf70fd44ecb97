"""The section on the worst fire, for the reports of a study and of a run."""

from collections.abc import Sequence

from evac_studio.results import worst_fire
from evac_studio.results.charts.fire_map import CAPTION
from evac_studio.results.report.document import Badge, Notice, Picture, Section, Table, Text
from evac_studio.results.report.tenability import TONES
from evac_studio.results.wording import NONE
from evac_studio.results.worst_fire import RoomFire

_MOST_ROOMS = 25
_METHOD = (
    "The scenario's first fire was moved to the middle of each room in turn. Each room has the worst of its runs. A "
    "fire beside a door may be worse still."
)


def fire_notice(fires: Sequence[RoomFire]) -> Notice:
    worst, is_whole = worst_fire.worst_first(fires)[0], all(fire.runs for fire in fires)
    tone = TONES[worst.safety] if worst.safety else "bad" if worst.not_out else "warning"
    return Notice(worst_fire.finding(fires), "warning" if tone == "good" and not is_whole else tone)


def worst_fire_section(fires: Sequence[RoomFire], chart: bytes) -> Section:
    ranked = worst_fire.worst_first(fires)
    rows: list[list[str | Badge]] = [list(fire.cells()) for fire in ranked[:_MOST_ROOMS]]
    for row, fire in zip(rows, ranked, strict=False):
        row[2] = Badge(str(row[2]), TONES[fire.safety]) if fire.safety else NONE
    caption = f"The {len(rows)} worst of {len(ranked)}. All are in {worst_fire.FILE}." if ranked[len(rows) :] else ""
    table = Table(worst_fire.HEADER, rows, caption).without_empty_columns()
    return Section("The worst fire", [Picture(chart, CAPTION), Text(_METHOD), table])
