"""Parameters of movement `social_force`."""

from typing import Literal

from evac_studio.scenario.base import Number, setting
from evac_studio.scenario.distributions import Value
from evac_studio.scenario.parts.base import MovementParameters


class SocialForce(MovementParameters):
    """Helbing's forces, with body compression and sliding friction."""

    title = "Social force (Helbing)"
    time_step = 0.01
    door_flow = 3.5
    # Walls push people off as it is. With a wider berth, those from the sides walk across the stream and clog a door.
    corner_berth = 0.75
    type: Literal["social_force"] = "social_force"
    mass: Value = setting(80.0, "Mass", "A person's mass.", unit="kg", within=(20.0, 300.0))
    relaxation_time: Number = setting(
        0.5, "Relaxation time", "τ: how quickly people reach their speed.", unit="s", within=(0.05, 5.0)
    )
    repulsion: Number = setting(2000.0, "Repulsion", "A: the social force at touch.", unit="N", within=(0.0, 2e4))
    repulsion_range: Number = setting(
        0.08, "Repulsion range", "B: the decay length of the social force.", unit="m", within=(0.02, 0.5)
    )
    body_stiffness: Number = setting(
        1.2e5, "Body stiffness", "K: force per metre of compression.", unit="kg/s²", within=(0.0, 1e6)
    )
    sliding_friction: Number = setting(
        2.4e5, "Sliding friction", "κ: friction between bodies in touch.", unit="kg/(m s)", within=(0.0, 1e7)
    )
    fidget: Number = setting(
        1.5, "Fidget", "The random wish of those who are stalled. At 0, arches may last.", unit="m/s", within=(0.0, 5.0)
    )
