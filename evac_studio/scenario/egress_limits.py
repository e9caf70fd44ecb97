"""The user's limits for travel distances and widths. None of it affects a run."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, StrictBool, StrictInt

from evac_studio.scenario.base import Frozen, Number, setting

Preset = Literal[
    "own", "ibc", "ibc_office_sprinklered", "ibc_assembly_sprinklered", "adb_office_or_shop", "adb_seat_rows"
]
Steps = tuple[tuple[Number, StrictInt], ...]

DISCLAIMER = "The presets are second-hand, and this is no check of code compliance."
_IBC = {
    "door_width_each": 5.1,
    "least_door_width": 0.813,
    "stair_width_each": 7.6,
    "least_stair_width": 1.118,
    "people_by_exits": (49, 500, 1000),
}
_ADB = {"door_steps": ((0.75, 60), (0.85, 110), (1.05, 220)), "door_width_each": 5.0, "people_by_exits": (60, 600)}
# Second-hand: the texts of IBC 2021 and of Approved Document B were not at hand.
PRESETS: dict[Preset, tuple[str, dict[str, Any]]] = {
    "own": ("Own limits", {}),
    "ibc": ("IBC 2021, no sprinklers", _IBC | {"travel": 61.0}),
    "ibc_office_sprinklered": ("IBC 2021, office with sprinklers", _IBC | {"travel": 91.0}),
    "ibc_assembly_sprinklered": ("IBC 2021, assembly or shop with sprinklers", _IBC | {"travel": 76.0}),
    "adb_office_or_shop": ("Approved Document B, office or shop", _ADB | {"travel": 45.0, "one_way_travel": 18.0}),
    "adb_seat_rows": ("Approved Document B, seats in rows", _ADB | {"travel": 32.0, "one_way_travel": 15.0}),
}
_ANY_DISTANCE, _ANY_WIDTH, _ANY_SHARE = (1.0, 10_000.0), (0.0, 100.0), (0.1, 1000.0)


def _rising(values: tuple[Any, ...]) -> tuple[Any, ...]:
    columns = zip(*(each if isinstance(each, tuple) else (each,) for each in values), strict=True)
    if any(column[0] <= 0 or list(column) != sorted(set(column)) for column in columns):
        raise ValueError("the numbers must be above 0, and rise from each entry to the next. Sort them.")
    return values


class EgressLimits(Frozen):
    """What is left unset comes from the preset, or is not judged."""

    preset: Preset = setting("own", "Preset", "Second-hand figures. They are no check of code compliance.")
    travel: Number | None = setting(None, "Travel", "The longest walk to an exit.", unit="m", within=_ANY_DISTANCE)
    one_way_travel: Number | None = setting(
        None, "With one way", "The longest walk before there is a choice of ways.", unit="m", within=_ANY_DISTANCE
    )
    protected_stairs: StrictBool = setting(False, "Protected stairs", "Travel ends at the first stair, not the exit.")
    door_width_each: Number | None = setting(
        None, "Door for each", "Of doors and exits, for each who passes.", unit="mm", within=_ANY_SHARE
    )
    least_door_width: Number | None = setting(
        None, "Least door", "A narrower door or exit serves nobody.", unit="m", within=_ANY_WIDTH
    )
    door_steps: Annotated[Steps, AfterValidator(_rising)] | None = setting(
        None, "Door steps", "[[m, people], ...]. The width for each person holds only from the last step on."
    )
    stair_width_each: Number | None = setting(
        None, "Stair for each", "For each person of the storey that sends most.", unit="mm", within=_ANY_SHARE
    )
    least_stair_width: Number | None = setting(
        None, "Least stair", "A narrower stair serves nobody.", unit="m", within=_ANY_WIDTH
    )
    people_by_exits: Annotated[tuple[StrictInt, ...], AfterValidator(_rising)] | None = setting(
        None, "People by exits", "The most people with one exit, with two, and so on, as in [60, 600]."
    )

    @property
    def title(self) -> str:
        return PRESETS[self.preset][0] + (", with own changes" if self.figures() and self.preset != "own" else "")

    @property
    def judges_anything(self) -> bool:
        return bool(self.filled().figures())

    def figures(self) -> dict[str, Any]:
        """Those that are set."""
        return {key: value for key, value in self if value is not None and key not in ("preset", "protected_stairs")}

    def filled(self) -> Self:
        """With the preset's figures where the user has set none."""
        figures = PRESETS[self.preset][1]
        return self.model_copy(update={key: value for key, value in figures.items() if getattr(self, key) is None})
