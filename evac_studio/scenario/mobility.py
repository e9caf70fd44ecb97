"""What wheelchairs and beds need. The sizes and the speed are common planning figures, second-hand and unconfirmed."""

from enum import IntEnum
from typing import Literal, NamedTuple

Mobility = Literal["walking", "wheelchair", "bed"]


class Steps(IntEnum):
    """What somebody can take, and what entering a flight asks. An evacuation chair goes `DOWN` stairs only."""

    NONE = 0
    DOWN = 1
    ANY = 2


class Aid(NamedTuple):
    """Sizes are in metres. `places` are those taken in a lift, at 0.2 m² each, and `space` its m² in a refuge."""

    width: float
    length: float
    helpers: int
    places: int
    space: float


AIDS: dict[Mobility, Aid] = {
    "walking": Aid(0.0, 0.0, 0, 1, 0.3),
    "wheelchair": Aid(0.76, 1.22, 0, 5, 0.9 * 1.4),
    "bed": Aid(1.0, 2.2, 2, 11, 1.0 * 2.2),
}
# In m/s, of both.
ROLLING_SPEED = 0.7
