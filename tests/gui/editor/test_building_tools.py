"""Lifts, ramps, escalators, zones, refuges, one-way doors and occupant loads, by mouse and keys."""

import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from evac_studio.gui.editor.model.shafts import shaft
from evac_studio.gui.editor.panels.properties import PropertyPanel
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.scenario.crowd import ADULT_SPEED
from evac_studio.scenario.files import load
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.topology.lift_lobbies import car_corners, lobbies
from tests.gui.editor.panels.test_properties import pick
from tests.gui.editor.test_drawing import option
from tests.gui.editor.test_smoke_tools import shown_fields
from tests.plans import box, floor, scenario

OUTLINE = box(2, 2, 22, 12)


@pytest.fixture
def house(user):
    """Three storeys with a partition, and an exit from the lowest."""
    walls = [[*OUTLINE, OUTLINE[0]], [[12, 2], [12, 12]]]
    floors = [
        floor(OUTLINE, id=name, elevation=3 * level, walls=walls, doors={f"{name}-door": [[12, 6], [12, 7]]})
        for level, name in enumerate(("ground", "first", "second"))
    ]
    floors[0]["exits"] = [{"id": "east", "line": [[22, 6], [22, 8]]}]
    user.document.replace(scenario(*floors))
    user.canvas.look_at((0, 0, 30, 20))
    return user


def visible(user):
    return {key for key, field in shown_fields(user).items() if field.head.isVisible()}


def unfold(user, title):
    fold = user.shell.find(PropertyPanel).folds[title]
    if fold.content.isHidden():
        QTest.mouseClick(fold.button, Qt.LeftButton)


def choose_from(user, menu, title):
    pick(menu, title)
    user.return_to_window()


def draw(user, tool, start, end=None):
    user.canvas.setFocus()
    user.press(tool)
    user.drag(start, end) if end else user.click(start)
    user.press("Esc")


def tick(user, name):
    rows = shown_fields(user)["stops"].body
    item = next(rows.item(at) for at in range(rows.count()) if rows.item(at).data(Qt.UserRole) == name)
    QTest.mouseClick(rows.viewport(), Qt.LeftButton, pos=QPoint(10, rows.visualItemRect(item).center().y()))


def stops(user, index=0):
    return [stop.floor for stop in user.document.scenario.lifts[index].stops]


def test_a_lift_is_drawn_and_its_stops_are_ticked_and_ordered(house):
    more = house.shell.find(PlanEditor).toolbox.more
    assert more.content.isHidden()
    draw(house, "L", (6, 12.05))
    assert more.content.isVisible()
    assert stops(house) == ["ground", "first", "second"]
    for title in ("first first", "Then second"):
        choose_from(house, shown_fields(house)["order"].head.menu, title)
    assert house.document.scenario.lifts[0].order == ("first", "second")
    tick(house, "ground")
    (lift,) = house.document.scenario.lifts
    assert (stops(house), lift.discharge) == (["first", "second"], "first")
    tick(house, "second")
    assert "at least two stops" in shown_fields(house)["stops"].fault.text()
    assert house.document.scenario.lifts == (lift,)
    tick(house, "ground")
    assert {stop.line for stop in house.document.scenario.lifts[0].stops} == {((6.55, 12), (5.45, 12))}
    house.canvas.setFocus()
    house.press(*["Ctrl+Z"] * 5)
    assert house.document.scenario.lifts == ()


def test_a_lift_follows_its_storeys_and_its_wall(house):
    draw(house, "L", (6, 12.05))
    house.press("Esc")
    house.drag((6, 13), (2.05, 8))
    assert {tuple(x for x, _ in stop.line) for stop in house.document.scenario.lifts[0].stops} == {(2, 2)}
    house.press("Ctrl+D")
    assert stops(house, 1) == stops(house)
    house.press("Del")
    house.click((20, 2))
    house.press("Shift+Left")
    assert [stop.line[0][0] for stop in house.document.scenario.lifts[0].stops] == [1, 2, 2]
    house.shell.actions["copy_storey"].trigger()
    house.enter(shown_fields(house)["id"].head, "roof")
    assert stops(house) == ["ground", "first", "second", "roof"]
    house.document.set_floor("ground")
    house.shell.actions["delete_storey"].trigger()
    assert house.document.scenario.lifts[0].discharge == "first"
    for _ in range(2):
        house.shell.actions["delete_storey"].trigger()
    assert house.document.scenario.lifts == ()


@pytest.mark.parametrize("name", ["metro", "tower-lifts"])
def test_the_plan_shows_the_cars_where_a_run_has_them(name):
    plan = load(name)
    layout = build_layout(plan)
    for lift in plan.lifts:
        for stop, lobby in zip(lift.stops[:2], lobbies(layout, lift), strict=False):
            shown = shaft(lift, plan.floor(stop.floor), stop.line).cars
            assert np.array(shown) == pytest.approx(car_corners(lift, lobby) + layout.origin, abs=1e-5)


def test_a_lift_needs_a_second_storey(user):
    draw(user, "R", (2, 2), (12, 10))
    draw(user, "L", (6, 10))
    assert "needs a second storey" in user.canvas.notice


def test_a_one_way_door_keeps_its_sense_through_every_move(house):
    def way():
        return house.floor.doors[0].one_way

    house.click((12, 6.5))
    field = shown_fields(house)["side"]
    house.choose(field.chooser, "To the east")
    QTest.mouseClick(field.flip, Qt.LeftButton)
    assert way() == (-1, 0)
    house.return_to_window()
    house.canvas.setFocus()
    for keys, wanted in (("Ctrl+M", (1, 0)), ("Ctrl+Shift+M", (1, 0)), ("Ctrl+R", (0, 1)), ("Ctrl+Z", (1, 0))):
        house.press(keys)
        assert way() == wanted
    house.drag((12, 6.5), (8, 12))
    assert ([y for _, y in house.floor.doors[0].line], abs(way()[1])) == ([12, 12], 1)


def test_escalators_and_ramps_show_only_what_applies(house):
    house.press("Shift+E")
    house.choose(option(house, "runs"), "Down")
    house.return_to_window()
    house.drag((4, 4), (10, 4))
    assert (house.document.scenario.stairs[0].kind, house.document.scenario.stairs[0].speed) == ("escalator", -0.5)
    assert {"runs", "belt_speed", "walk_share", "to_floor"} <= visible(house)
    house.enter(shown_fields(house)["belt_speed"].head, "0.65")
    assert house.document.scenario.stairs[0].speed == -0.65
    house.choose(shown_fields(house)["kind"].head, "Stair")
    house.choose(shown_fields(house)["one_way"].head, "Down")
    assert not {"runs", "belt_speed", "walk_share", "closes_at"} & visible(house)
    house.return_to_window()
    draw(house, "Shift+S", (13, 4), (21, 4))
    assert [(each.kind, each.speed, each.one_way) for each in house.document.scenario.stairs] == [
        ("stair", None, "down"),
        ("ramp", None, None),
    ]


def test_errands_and_refuges_follow_their_places(house):
    draw(house, "Shift+Z", (3, 3), (6, 6))
    draw(house, "Shift+R", (14, 3), (18, 6))
    draw(house, "C", (2.5, 2.5), (11, 11))
    assert not {"mobility", "via", "lift_share", "stair_up_speed"} & visible(house)
    for title in ("Arrival and errands", "Wheelchairs, beds and help"):
        unfold(house, title)
    shown = shown_fields(house)
    choose_from(house, shown["via"].head.menu, "Go to zone-1")
    QTest.keyClick(shown["arrival"].head, Qt.Key_Space)
    house.enter(shown["arrival"].form.fields["start"].head, "30")
    house.choose(shown["refuge"].head, "refuge-1")
    house.choose(shown["mobility"].head, "Bed")
    house.return_to_window()
    house.enter(shown["count"].head, "2")
    assert (shown["speed"].number.text(), house.floor.crowds[0].speed) == ("0.7", ADULT_SPEED)
    assert "preparation" in visible(house)
    house.click((4, 4))
    house.enter(shown_fields(house)["id"].head, "desk")
    house.shell.actions["copy_storey"].trigger()
    old, new = house.document.scenario.crowds()
    assert [(each.via[0].zone, each.refuge, each.arrival.start) for each in (old, new)] == [
        ("desk", "refuge-1", 30),
        ("desk-2", "refuge-2", 30),
    ]
    house.document.select([("zones", "desk-2"), ("refuges", "refuge-2")])
    house.shell.actions["delete"].trigger()
    assert (house.floor.crowds[0].via, house.floor.crowds[0].refuge) == ((), None)


def test_what_is_copied_together_refers_to_its_own_copies_in_another_document(house):
    draw(house, "Shift+Z", (3, 3), (6, 6))
    draw(house, "L", (6, 12.05))
    draw(house, "C", (14, 3), (18, 6))
    unfold(house, "Arrival and errands")
    choose_from(house, shown_fields(house)["via"].head.menu, "Go to zone-1")
    house.canvas.setFocus()
    house.press("Ctrl+A", "Ctrl+C")
    house.document.replace(scenario(floor(OUTLINE, id="ground")))
    house.press("Ctrl+V")
    assert "storeys that this building lacks" in house.canvas.notice
    house.document.replace(
        scenario(floor(OUTLINE, id="ground", zones=[{"polygon": OUTLINE}]), floor(OUTLINE, id="first", elevation=3))
    )
    house.press("Ctrl+V")
    assert (stops(house), house.floor.crowds[0].via[0].zone) == (["ground", "first"], "zone-2")


def test_a_room_and_a_storey_are_filled_by_their_use(house):
    draw(house, "R", (18, 8), (21, 11))
    house.press("Shift+C")
    house.choose(option(house, "use"), "Classroom (IBC)")
    house.return_to_window()
    assert "International Building Code" in house.shell.find(PlanEditor).toolbox.note.text()
    house.click((5, 5))
    assert [crowd.count for crowd in house.floor.crowds] == [math.ceil((9.8**2 + 0.1) / 1.86)]
    house.choose(option(house, "use"), "Office (IBC)")
    house.choose(option(house, "fills"), "Storey")
    house.return_to_window()
    house.click((5, 5))
    # The closed room gets nobody, and the room that had people is counted anew.
    assert len(house.floor.crowds) == 2
    assert sum(crowd.count for crowd in house.floor.crowds) == math.ceil((200 - 9) / 13.9)
    house.click((8, 14))
    assert "no floor" in house.canvas.notice
