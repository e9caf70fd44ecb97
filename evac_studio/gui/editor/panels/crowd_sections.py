"""The property panel for crowds: what most of them need first, and only what applies to the building."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu

from evac_studio.gui.editor.panels.section import Section, is_set, only
from evac_studio.gui.forms.field import Update
from evac_studio.gui.forms.nested import ListField
from evac_studio.gui.toolkit.widgets import without_mnemonics
from evac_studio.scenario.crowd import ADULT_SPEED, Crowd, Visit, Walker
from evac_studio.scenario.mobility import ROLLING_SPEED, Steps
from evac_studio.scenario.parts.perspective import Perspective
from evac_studio.scenario.scenario import Scenario

_FOLDS = {
    "Wheelchairs, beds and help": ("mobility", "helpers", "preparation", "refuge"),
    "Arrival and errands": ("arrival", "via"),
    "Lifts and ramps": ("lift_share", "lift_patience", "ramp_speed"),
}


def crowd_sections(scenario: Scenario, main: Section) -> list[Section]:
    crowds: Any = main.objects
    hidden = _hidden(scenario, crowds)

    def commit(update: Update) -> None:
        def changed(old: Crowd) -> Crowd:
            shown = _as_shown(old)
            new: Crowd = update(shown)
            return new if shown is old or new.speed != shown.speed else new.changed(speed=old.speed)

        main.commit(changed)

    folded = tuple(key for keys in _FOLDS.values() for key in keys)
    return [
        replace(main, objects=list(map(_as_shown, crowds)), commit=commit, skip=main.skip + folded, hidden=hidden),
        *(only(keys, crowds, main.commit, fold=title, hidden=hidden) for title, keys in _FOLDS.items()),
    ]


def _as_shown(crowd: Crowd) -> Crowd:
    """With the speed that it will have in a run."""
    rolls = crowd.mobility != "walking" and crowd.speed == ADULT_SPEED
    return crowd.model_copy(update={"speed": ROLLING_SPEED}) if rolls else crowd


def _hidden(scenario: Scenario, crowds: list[Crowd]) -> tuple[str, ...]:
    kinds, steps = {stair.kind for stair in scenario.stairs}, max(crowd.steps for crowd in crowds)
    applies = {
        "stair_down_speed": kinds - {"ramp"} and steps >= Steps.DOWN,
        "stair_up_speed": kinds - {"ramp"} and steps == Steps.ANY,
        "ramp_speed": "ramp" in kinds,
        "radius": any(crowd.mobility == "walking" for crowd in crowds),
        "preparation": any(crowd.helpers_needed for crowd in crowds),
        "refuge": any(floor.refuges for floor in scenario.floors),
        "lift_share": scenario.lifts,
        "lift_patience": scenario.lifts and any(crowd.lift_share for crowd in crowds),
    }
    # What is set stays in sight, so that it can be unset.
    hidden = [key for key, fits in applies.items() if not (fits or is_set(crowds, key))]
    if not any(isinstance(crowd.routing or scenario.model.routing, Perspective) for crowd in crowds):
        hidden.append("perspective")
    if any(crowd.positions is not None for crowd in crowds):
        hidden += ["count", "density"]
    if all(crowd.groups for crowd in crowds):
        hidden += Walker.settings()
    return tuple(hidden)


class ErrandsField(ListField):
    def _fill(self, menu: QMenu) -> None:
        menu.aboutToShow.connect(self._offer_zones)

    def _offer_zones(self) -> None:
        menu, zones = self.head.menu, self.spec.context.choices()["zone"]
        menu.clear()
        for zone in zones:
            menu.addAction(without_mnemonics(f"Go to {zone}"), partial(self._extend, (Visit(zone=zone),), True))
        if not zones:
            menu.addAction("Draw a zone to go to first").setEnabled(False)
        menu.addSeparator()
        menu.addAction("Remove all", partial(self._extend, (), False))

    def _heading(self, items: tuple[Any, ...], index: int) -> str:
        return f"{index + 1}. {items[index].zone}"
