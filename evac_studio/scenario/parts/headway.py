"""Parameters of movement `headway`. The defaults are what `evac-studio calibrate` finds."""

from typing import Literal

from evac_studio.scenario.base import Number, setting
from evac_studio.scenario.parts.base import MovementParameters


class Headway(MovementParameters):
    """Speed follows the free distance ahead."""

    title = "Headway (calibrated)"
    type: Literal["headway"] = "headway"
    time_gap: Number = setting(0.75, "Time gap", "Kept to the person ahead.", unit="s", within=(0.2, 3.0))
    body_depth: Number = setting(
        0.95, "Body depth", "The distance between centres at which people stop.", unit="bodies", within=(0.4, 1.5)
    )
    lane_width: Number = setting(
        1.43, "Lane width", "How far to the side somebody is still in the way.", unit="bodies", within=(0.5, 2.5)
    )
    crowding: Number = setting(
        1.8, "Crowding", "The density ahead at which speed is halved.", unit="persons/m²", within=(0.5, 10.0)
    )
    crowding_exponent: Number = setting(
        3.62, "Crowding exponent", "How abruptly speed falls with density.", within=(1.0, 6.0)
    )
    anticipation: Number = setting(
        0.28, "Anticipation", "The share of a leader's extra speed that is taken up at once.", within=(0.0, 0.9)
    )
    thinning: Number = setting(
        1.92, "Thinning", "How much less somebody crowds who is drawing away.", unit="s/m", within=(0.0, 5.0)
    )
    view_width: Number = setting(
        1.89, "View width", "How far to each side the density ahead is judged.", unit="m", within=(0.3, 3.0)
    )
    overtaking: Number = setting(1.25, "Overtaking", "How sharply people turn past the slower.", within=(0.0, 5.0))
    spreading: Number = setting(0.14, "Spreading", "How sharply people turn toward emptier ground.", within=(0.0, 5.0))
    sidestepping: Number = setting(3.55, "Sidestepping", "How sharply people avoid the oncoming.", within=(0.0, 5.0))
    keep_right: Number = setting(
        0.2, "Keep right", "How far out of their way people go to pass on the right.", unit="m", within=(-1.0, 1.0)
    )
    wall_gap: Number = setting(
        1.11, "Wall gap", "How near a body's centre comes to a wall.", unit="radii", within=(0.5, 1.5)
    )
    wall_foresight: Number = setting(
        1.31, "Wall foresight", "No turn may lead into a wall within this distance.", unit="m", within=(0.1, 2.0)
    )
    eagerness: Number = setting(
        1.29, "Eagerness", "How much more crowding people accept just before an opening.", within=(0.0, 3.0)
    )
    stair_flow: Number = setting(
        1.05,
        "Stair flow",
        "The most that a flight passes for each metre of clear width.",
        unit="persons/(m s)",
        within=(0.1, 5.0),
    )

    @property
    def most_stair_flow(self) -> float:
        return self.stair_flow
