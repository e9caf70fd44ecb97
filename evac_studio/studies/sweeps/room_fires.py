"""The worst of the runs with the fire in each room."""

from collections import defaultdict
from collections.abc import Sequence

from evac_studio.results.worst_fire import RoomFire, worst_first
from evac_studio.simulation.smoke.verdict import LEADS
from evac_studio.space.smoke.fire_places import FirePlace
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.summary import Summary


def room_fires(summaries: Sequence[Summary]) -> list[RoomFire]:
    """Over all seeds, and all other variants."""
    runs: dict[FirePlace, list[Reading]] = defaultdict(list)
    for summary in summaries:
        if summary.variant.fire:
            runs[summary.variant.fire] += filter(None, summary.readings)
    return worst_first(_worst_of(place, readings) for place, readings in runs.items())


def _worst_of(place: FirePlace, readings: list[Reading]) -> RoomFire:
    measured = [each for each in readings if each.status != "failed"]
    verdicts = {each.safety for each in measured if each.safety}
    # The run that failed may have been the worst.
    if verdicts and len(measured) < len(readings):
        verdicts.add("unknown")
    margins = [(each.margin, False) for each in measured if each.margin is not None]
    margins += [(each.margin_more_than, True) for each in measured if each.margin_more_than is not None]
    margin, is_bound = min(margins, default=(None, False))
    times = [each.evacuation_time for each in measured if each.evacuation_time is not None]
    return RoomFire(
        room=place.room,
        floor=place.floor,
        x=place.position[0],
        y=place.position[1],
        runs=len(measured),
        safety=next((each for each in LEADS if each in verdicts), None),
        margin=margin,
        is_bound=is_bound,
        not_out=max((each.not_out for each in measured), default=0),
        evacuation_time=max(times) if times and len(times) == len(measured) else None,
    )
