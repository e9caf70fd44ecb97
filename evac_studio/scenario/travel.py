"""The way that a flight is travelled."""

from evac_studio.scenario.building import Stair


def only_direction(stair: Stair, rise: float) -> int:
    """1 toward its end, -1 toward its start, or 0 if it is walked both ways. `rise` is from start to end."""
    if stair.belt_speed:
        return 1 if stair.belt_speed > 0 else -1
    return 0 if not stair.one_way else 1 if (stair.one_way == "up") == (rise >= 0) else -1
