"""What a fire in each room leads to: the rows of worst_fire.csv, which a study writes and reports read."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import BaseModel, ConfigDict

from evac_studio.phrases import counted
from evac_studio.results.wording import NONE, number, people
from evac_studio.simulation.smoke.verdict import LEADS, Safety, spoken_margin, spoken_place

FILE = "worst_fire.csv"
HEADER = ("Fire in", "Floor", "Verdict", "Least margin (s)", "Not out", "Longest time (s)", "Runs")


class RoomFire(BaseModel):
    """The worst of all runs with the fire in one room. Without smoke there is no `safety` and no `margin`.

    A margin that `is_bound` is one that the true margin lies above.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    room: str
    floor: str
    x: float
    y: float
    runs: int
    safety: Safety | None = None
    margin: float | None = None
    is_bound: bool = False
    not_out: int = 0
    evacuation_time: float | None = None

    @property
    def margin_text(self) -> str:
        return NONE if self.margin is None else f"{'> ' * self.is_bound}{math.floor(self.margin):,}"

    def cells(self) -> tuple[str, ...]:
        """The row under `HEADER`."""
        verdict = LEADS[self.safety] if self.safety else NONE
        figures = (self.margin_text, f"{self.not_out:,}", number(self.evacuation_time), str(self.runs))
        return self.room, self.floor, verdict, *figures


def worst_first(fires: Iterable[RoomFire]) -> list[RoomFire]:
    """By verdict, then by the people who did not get out, the margin and the time. Rooms without a run come last."""

    def rank(fire: RoomFire) -> tuple[Any, ...]:
        verdict = list(LEADS).index(fire.safety) if fire.safety else 0
        margin = math.inf if fire.margin is None else fire.margin
        return not fire.runs, verdict, -fire.not_out, margin, -(fire.evacuation_time or math.inf)

    return sorted(fires, key=rank)


def finding(fires: Sequence[RoomFire]) -> str:
    """In a sentence or two."""
    tried = [fire for fire in worst_first(fires) if fire.runs]
    if not tried:
        return "No room's fire has been run yet."
    worst, rest = tried[0], len(fires) - len(tried)
    effects = [f"{people(worst.not_out)} not out"] if worst.not_out else []
    if worst.margin is not None:
        effects.insert(0, f"a margin of {'more than ' * worst.is_bound}{spoken_margin(worst.margin)}")
    elif worst.evacuation_time is not None:
        effects.append(f"an evacuation time of {worst.evacuation_time:,.0f} s")
    text = f"The worst fire is in {spoken_place(worst.room, worst.floor)}"
    text += f", with {' and '.join(effects)}." if effects else "."
    least = min(tried, key=lambda fire: math.inf if fire.margin is None else fire.margin)
    if least is not worst and least.margin is not None and not least.is_bound:
        text += f" One in {spoken_place(least.room, least.floor)} leaves a margin of {spoken_margin(least.margin)}."
    if any(fire.safety for fire in tried):
        unsafe, unknown = (sum(fire.safety == each for fire in tried) for each in ("too_late", "unknown"))
        how_many = "all" if unsafe == len(tried) else unsafe or "none"
        text += f" Of {counted(len(tried), 'room')}, a fire is not safe in {how_many}"
        text += f", and not shown to be safe in {unknown}." if unknown else "."
    else:
        text += " Only flames were simulated, so there are no margins: smoke would come sooner."
    return text + (f" {counted(rest, 'room has', 'rooms have')} not been run." if rest else "")
