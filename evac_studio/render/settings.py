"""What a view shows and how. The window, stills and videos all use this one description."""

from dataclasses import dataclass
from typing import Literal

CameraKind = Literal["orbit", "top", "perspective"]
StoreyMode = Literal["auto", "apart", "side_by_side", "stacked", "see_through", "single"]


@dataclass(frozen=True)
class ViewSettings:
    """Keys name entries of a run's colourings, maps and overlays. One that the run lacks is not shown.

    Without a `colouring`, the most telling one is chosen.
    `floor` is the id of the floor whose storey the mode `single` shows. `spread` scales the gap between storeys
    that are pulled apart. `captions` covers the title, the clock, the counts and the legends.
    """

    dark: bool = False
    camera: CameraKind = "orbit"
    storeys: StoreyMode = "auto"
    floor: str | None = None
    spread: float = 1.0
    low_walls: bool = True
    colouring: str | None = "exit"
    map: str | None = "threat"
    overlays: frozenset[str] = frozenset({"routes"})
    person: int | None = None
    labels: bool = True
    captions: bool = True
    smoke: bool = True
