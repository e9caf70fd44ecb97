"""A change to a plan as plain data, so that it passes between workers and is kept for resuming."""

from collections.abc import Iterable
from typing import Any, Literal

import shapely
from pydantic import BaseModel, ConfigDict

from evac_studio.errors import InputError
from evac_studio.phrases import all_of
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named, Point

Kind = Literal["widen", "add_exit", "add_door", "remove", "send", "self_closing", "detector"]

# Two changes to walls that come closer than this, in metres, would spoil each other.
_APART = 0.5
_IN_WALLS = {"widen", "add_exit", "add_door"}


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Edit(Data):
    """Sets `values` of the object `id` in the list `kind`, of `floor` or else of the scenario. None removes it.

    With `like`, the object is new: a copy of the one with that id, or made of its values alone if `like` is empty.
    """

    kind: str
    id: str
    floor: str | None = None
    values: dict[str, Any] | None = None
    like: str | None = None


class Change(Data):
    """`outline` shows it on `floor`. `size` is the metres of opening that it makes; lesser measures have a token size.

    A widening has `widths`, before and after, which its `words` leave out. That of a doorless opening has its `gap`.
    """

    kind: Kind
    object: str
    words: str
    size: float
    floor: str
    outline: tuple[Point, ...]
    edits: tuple[Edit, ...]
    widths: tuple[float, float] | None = None
    gap: tuple[Point, ...] = ()

    @property
    def sentence(self) -> str:
        return self.words + (" from {:.2f} m to {:.2f} m".format(*self.widths) if self.widths else "")

    def clashes_with(self, other: "Change") -> bool:
        """Whether two changes that were each drawn up for the same plan cannot both be made."""
        if self.object == other.object:
            return self.kind == other.kind or not {self.kind, other.kind} <= {"widen", "self_closing"}
        if self.floor != other.floor or not {self.kind, other.kind} <= _IN_WALLS:
            return False
        return bool(shapely.dwithin(shapely.LineString(self.outline), shapely.LineString(other.outline), _APART))


# Changes that are made together, in this order. The plan as drawn has none.
Changes = tuple[Change, ...]


def applied(scenario: Scenario, changes: Changes) -> Scenario:
    """Raises `InputError` if the result is no well-formed scenario."""
    floors, stairs = {floor.id: floor for floor in scenario.floors}, scenario.stairs
    for edit in (edit for change in changes for edit in change.edits):
        if edit.floor is None:
            stairs = _edited(stairs, edit)
        else:
            floor = floors[edit.floor]
            floors[floor.id] = floor.changed(**{edit.kind: _edited(getattr(floor, edit.kind), edit)})
    return scenario.changed(floors=tuple(floors.values()), stairs=stairs) if changes else scenario


def _edited(items: tuple[Named, ...], edit: Edit) -> tuple[Any, ...]:
    values = edit.values or {}
    if edit.like == "":
        return (*items, {"id": edit.id, **values})
    old = next((item for item in items if item.id == (edit.like or edit.id)), None)
    if old is None:
        raise InputError(f"There is no '{edit.like or edit.id}' among the {edit.kind} to change.")
    if edit.like:
        return (*items, old.changed(id=edit.id, **values))
    if edit.values is None:
        return tuple(item for item in items if item is not old)
    return tuple(old.changed(**values) if item is old else item for item in items)


def joined(first: Changes, then: Changes) -> Changes:
    """Widening what has just been widened or added is one change."""
    result = list(first)
    for change in then:
        same = (at for at, each in enumerate(result) if each.object == change.object and each.kind in _IN_WALLS)
        if (place := next(same, None)) is None or not change.widths:
            result.append(change)
            continue
        earlier, (narrow, wide) = result[place], change.widths
        whole = {
            "words": earlier.words.replace(f"{narrow:.2f} m wide", f"{wide:.2f} m wide", 1),
            "size": earlier.size + change.size,
            "outline": change.outline,
            "edits": earlier.edits + change.edits,
            "widths": earlier.widths and (earlier.widths[0], wide),
        }
        result[place] = earlier.model_copy(update=whole)
    return tuple(result)


def size_of(changes: Changes) -> float:
    return round(sum(change.size for change in changes), 6)


def objects_of(changes: Changes) -> str:
    return " + ".join(dict.fromkeys(change.object for change in changes))


def sentence_of(changes: Iterable[Change]) -> str:
    words = all_of([change.sentence for change in changes])
    return f"{words[:1].upper()}{words[1:]}"
