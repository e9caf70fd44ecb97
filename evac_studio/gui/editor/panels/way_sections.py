"""The property panel for doors and flights, below their name and width."""

from typing import Literal

from PySide6.QtWidgets import QToolButton, QWidget

from evac_studio.gui.editor.model import directions
from evac_studio.gui.editor.panels.section import Section, is_set, only
from evac_studio.gui.forms.field import Commit, Field, Update
from evac_studio.gui.forms.inputs import Chooser
from evac_studio.gui.toolkit.widgets import configured, row
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.building import ESCALATOR_SPEED, Controlled, Door, Stair
from evac_studio.scenario.scenario import Scenario


class Passing(Frozen):
    side: str | None = setting(None, "One way", "The side that people may pass to. An arrow shows it on the plan.")


class FlightKind(Frozen):
    kind: Literal["stair", "ramp", "escalator"] = setting("stair", "Kind", Stair.settings()["kind"].help)
    runs: directions.Running = setting("up", "Runs", "A stopped escalator is walked like a stair.")
    belt_speed: Number = setting(ESCALATOR_SPEED, "Speed", "Along the slope.", unit="m/s", within=(0.01, 2.0))


class Ends(Frozen):
    from_floor: str = setting("", "From", "The storey or landing at the flight's first line.")
    to_floor: str = setting("", "To", "The storey or landing at its other line.")


class SideField(Field):
    def build(self) -> None:
        self.head, self.chooser = QWidget(), Chooser(lambda side: self.submit(lambda _: side))
        self.flip = configured(QToolButton(), toolTip="Flip the direction", accessibleName="Flip")
        self.spec.context.theme.set_icon(self.flip, "mirror")
        self.flip.clicked.connect(lambda: self.submit(directions.opposite))
        row(self.head, self.chooser, self.flip)

    def refresh(self) -> None:
        sides = [(f"To the {side}", side) for side in self.spec.context.choices()["side"]]
        self.chooser.offer([("Both ways", None), *sides], self.values)
        self.flip.setVisible(any(self.values))


def door_sections(scenario: Scenario, doors: list[Door], commit: Commit) -> list[Section]:
    def passing(door: Door) -> Passing:
        return Passing(side=directions.side_passed_to(door))

    def turn(update: Update) -> None:
        commit(lambda old: directions.passed_to(old, update(passing(old)).side))

    return [Section("", Passing, list(map(passing, doors)), turn), Section("", Door, doors, commit, ("id",))]


def flight_sections(scenario: Scenario, flights: list[Stair], commit: Commit) -> list[Section]:
    def kind_of(flight: Stair) -> FlightKind:
        runs = directions.running(flight.belt_speed, directions.rise_of(scenario, flight))
        speed = abs(flight.belt_speed) or ESCALATOR_SPEED
        return FlightKind.model_construct(
            kind=flight.kind, runs=runs if flight.kind == "escalator" else "up", belt_speed=speed
        )

    def with_kind(flight: Stair, new: FlightKind) -> Stair:
        speed = directions.belt_speed(new.runs, new.belt_speed, directions.rise_of(scenario, flight))
        return flight.changed(kind=new.kind, speed=speed if new.kind == "escalator" else None)

    def change_kind(update: Update) -> None:
        commit(lambda old: with_kind(old, update(kind_of(old))))

    is_running = all(flight.belt_speed for flight in flights)
    applies = {
        "kind": all(flight.end for flight in flights),
        "runs": all(flight.kind == "escalator" for flight in flights),
        "belt_speed": is_running,
        "walk_share": is_running,
        "one_way": is_set(flights, "one_way") or (not is_running and all(flight.end for flight in flights)),
    }
    hidden = tuple(key for key, fits in applies.items() if not fits)
    return [
        Section("", FlightKind, list(map(kind_of, flights)), change_kind, hidden=hidden),
        only(("walk_share", "one_way"), flights, commit, hidden=hidden),
        *_ends_section(flights, commit),
        only(Controlled.settings().keys() - {"id"}, flights, commit, fold="Times and limits"),
    ]


def _ends_section(items: list[Stair], commit: Commit) -> list[Section]:
    flight = items[0]
    if len(items) > 1 or not flight.end:
        return []
    ends = Ends(from_floor=flight.start.floor, to_floor=flight.end.floor)

    def reconnect(update: Update) -> None:
        new = update(ends)
        commit(
            lambda old: old.changed(
                start=old.start.changed(floor=new.from_floor), end=old.end.changed(floor=new.to_floor)
            )
        )

    return [Section("", Ends, [ends], reconnect)]
