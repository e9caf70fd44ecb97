"""Ready-made populations, occupant loads, delays and perspectives, each with its source."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Generic, NamedTuple, TypeVar

from evac_studio.scenario.crowd import ADULT_SPEED, Group
from evac_studio.scenario.distributions import Distribution
from evac_studio.scenario.parts.perspective import TRENDS
from evac_studio.scenario.smoke import Tenability

T = TypeVar("T")


@dataclass(frozen=True)
class Preset(Generic[T]):
    value: T
    source: str


# Share in per cent, then the uniform ranges on the level, down stairs and up stairs, in m/s.
_IMO_GROUPS = {
    "women under 30": (7, (0.93, 1.55), (0.56, 0.94), (0.47, 0.79)),
    "women 30-50": (7, (0.71, 1.19), (0.49, 0.81), (0.44, 0.74)),
    "women over 50": (16, (0.56, 0.94), (0.45, 0.75), (0.37, 0.61)),
    "women, impaired 1": (10, (0.43, 0.71), (0.34, 0.56), (0.28, 0.46)),
    "women, impaired 2": (10, (0.37, 0.61), (0.29, 0.49), (0.23, 0.39)),
    "men under 30": (7, (1.11, 1.85), (0.76, 1.26), (0.50, 0.84)),
    "men 30-50": (7, (0.97, 1.62), (0.64, 1.07), (0.47, 0.79)),
    "men over 50": (16, (0.84, 1.40), (0.50, 0.84), (0.38, 0.64)),
    "men, impaired 1": (10, (0.64, 1.06), (0.38, 0.64), (0.29, 0.49)),
    "men, impaired 2": (10, (0.55, 0.91), (0.33, 0.55), (0.25, 0.41)),
}
_IMO_SOURCE = "IMO MSC.1/Circ.1533, from a secondary source; the stair speeds rest on one transcription"

_PASSENGERS = tuple(
    Group(
        name=name,
        share=share,
        speed=Distribution(uniform=level),
        stair_down_speed=Distribution(uniform=down),
        stair_up_speed=Distribution(uniform=up),
    )
    for name, (share, level, down, up) in _IMO_GROUPS.items()
)

POPULATIONS: dict[str, Preset[tuple[Group, ...]]] = {
    "Adults": Preset(
        (Group(name="adults", share=100, speed=ADULT_SPEED),), "Weidmann: mean 1.34 m/s, standard deviation 0.26 m/s"
    ),
    "IMO passengers": Preset(_PASSENGERS, _IMO_SOURCE),
    **{f"IMO {group.name}": Preset((group,), _IMO_SOURCE) for group in _PASSENGERS},
}

_IBC = "International Building Code, table 1004.5, second-hand"
_ADB = "Approved Document B, second-hand"


class OccupantLoad(NamedTuple):
    """`area` is in m² a person. A gross area includes walls and furniture; a net one is what can be walked on."""

    area: float
    is_gross: bool = False


OCCUPANT_LOADS: dict[str, Preset[OccupantLoad]] = {
    "Office (IBC)": Preset(OccupantLoad(13.9, is_gross=True), _IBC),
    "Classroom (IBC)": Preset(OccupantLoad(1.86), _IBC),
    "Museum (IBC)": Preset(OccupantLoad(2.79), _IBC),
    "Tables and chairs (IBC)": Preset(OccupantLoad(1.39), _IBC),
    "Chairs only (IBC)": Preset(OccupantLoad(0.65), _IBC),
    "Standing (IBC)": Preset(OccupantLoad(0.46), _IBC),
    "Dwelling, hotel (IBC)": Preset(OccupantLoad(18.6, is_gross=True), _IBC),
    "Ward (IBC)": Preset(OccupantLoad(11.1, is_gross=True), _IBC),
    "Storage (IBC)": Preset(OccupantLoad(27.9, is_gross=True), _IBC),
    "Office (ADB)": Preset(OccupantLoad(6.0), _ADB),
    "Tables and chairs (ADB)": Preset(OccupantLoad(1.0), _ADB),
    "Standing (ADB)": Preset(OccupantLoad(0.3), _ADB),
}

# The 1st and the 99th percentile in minutes, where management is good and where it is ordinary.
_PD_7974 = {
    "Awake, familiar": ((0.5, 1.5), (1, 3)),
    "Awake, unfamiliar": ((0.5, 2.5), (1, 4)),
    "Hotel, asleep": ((15, 30), (20, 40)),
    "Ward": ((5, 15), (10, 30)),
}
# Weibull scale in seconds, and shape.
_DRILLS = {
    "Office": (139.3, 1.195),
    "Home": (102.5, 0.767),
    "Hotel, awake": (90.5, 1.79),
    "Library": (84.4, 1.798),
    "Lecture hall": (28.9, 1.127),
    "Theatre": (61.0, 2.579),
}


def _by_percentiles(first: float, last: float) -> Preset[float | Distribution]:
    low, high = math.log(60 * first), math.log(60 * last)
    fitted = (round((low + high) / 2, 3), round((high - low) / 2 / NormalDist().inv_cdf(0.99), 3))
    source = f"PD 7974-6, second-hand: {first:g} to {last:g} minutes from the 1st to the 99th percentile"
    return Preset(Distribution(lognormal=fitted), source)


DELAYS: dict[str, Preset[float | Distribution]] = {
    "None": Preset(0.0, "Everybody starts at the alarm, so the run gives travel time only"),
    "Uniform, 10 to 100 s": Preset(Distribution(uniform=(10, 100)), "RiMEA test 5 and IMO test 5"),
    "IMO by day": Preset(Distribution(lognormal=(3.44, 0.94), max=300), "IMO MSC.1/Circ.1238"),
    "IMO by night": Preset(Distribution(lognormal=(3.95, 0.84), shift=400, max=700), "IMO MSC.1/Circ.1238"),
    **{
        f"{use} (measured)": Preset(Distribution(weibull=fit), "Lovreglio and others 2019, second-hand")
        for use, fit in _DRILLS.items()
    },
    **{
        f"{use} ({management})": _by_percentiles(*minutes)
        for use, both in _PD_7974.items()
        for management, minutes in zip(("well managed", "ordinary"), both, strict=True)
    },
}

PERSPECTIVES: dict[str, Preset[float | Distribution]] = {
    trend.capitalize(): Preset(distribution, "Shuaib 2022, section 4.1; the scale and shape are ours")
    for trend, distribution in TRENDS.items()
}

_FUEL = {"heat_release": None, "soot_yield": 0.07, "co_yield": 0.04, "heat_of_combustion": 20.0}
_YIELDS = "the yields are those that B-RISK sets for New Zealand's C/VM2, before flashover"
_EUROCODE = f"The growth is that of EN 1991-1-2, Annex E, second-hand; {_YIELDS}"
# The keys that each sets.
DESIGN_FIRES: dict[str, Preset[dict[str, Any]]] = {
    "Station hall": Preset(_FUEL | {"growth": "slow"}, _EUROCODE),
    "Office, classroom, dwelling": Preset(_FUEL | {"growth": "medium"}, _EUROCODE),
    "Shop, library, theatre": Preset(_FUEL | {"growth": "fast"}, _EUROCODE),
    "Stacked goods": Preset(_FUEL | {"growth": "ultrafast"}, f"The growth is our choice; {_YIELDS}"),
}

TENABILITY: dict[str, Preset[Tenability]] = {
    "Usual limits": Preset(Tenability(), "At 2 m: 10 m of visibility, or 5 m in small rooms; doses of 0.3; 200 °C"),
    "Lit signs": Preset(Tenability(visibility_factor=8), "The usual limits, with Jin's factor for signs that shine"),
    "Vulnerable people": Preset(
        Tenability(small_room_visibility=10, dose=0.1, temperature=60, incapacitating_dose=0.3, speed_law="jin"),
        "Our choice: 10 m everywhere, doses of 0.1, 60 °C, collapse at 0.3, and speeds as in irritant smoke",
    ),
}
