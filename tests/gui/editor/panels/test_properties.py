from typing import Literal

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QToolButton

from evac_studio.gui.editor.model.reshaping import line_width
from evac_studio.gui.editor.model.stairs import footprint, with_stairs
from evac_studio.gui.editor.panels import properties
from evac_studio.gui.editor.panels.properties import PropertyPanel
from evac_studio.gui.forms.distribution import converted
from evac_studio.gui.forms.field import Context, alternatives
from evac_studio.gui.forms.form import Form
from evac_studio.gui.forms.inputs import Paragraph
from evac_studio.scenario import presets
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.distributions import KINDS, Distribution, Value
from evac_studio.scenario.files import load, parse
from evac_studio.scenario.parts import Movement, Routing
from evac_studio.scenario.parts.perspective import Perspective

BOX = [[0, 0], [20, 0], [20, 10], [0, 10]]
PLAN = {
    "format": 1,
    "floors": [
        {
            "id": "ground",
            "walls": [{"id": "a", "points": BOX[:2]}, {"id": "b", "points": BOX[2:], "thickness": 0.4}],
            "exits": [{"id": "east", "line": [[20, 4], [20, 6]]}, {"id": "west", "line": [[0, 4], [0, 6]]}],
            "crowds": [{"id": "staff", "polygon": BOX, "count": 10, "exit": "east", "knows": ["east"]}],
        },
        {"id": "first", "elevation": 3},
    ],
    "stairs": [
        {"from": {"floor": "ground", "line": [[2, 7], [2, 8]]}, "to": {"floor": "first", "line": [[7, 7], [7, 8]]}}
    ],
    "workspace": {"hidden": ["exits/east"]},
}


@pytest.fixture
def fields(user):
    """Selects objects, and gives the fields that the panel then shows."""
    user.document.replace(parse(PLAN))

    def of(*refs):
        user.document.select(refs)
        return {key: field for form in user.shell.find(PropertyPanel).forms for key, field in form.fields.items()}

    return of


def pick(menu, title):
    menu.popup(QPoint(100, 100))
    action = next(action for action in menu.actions() if action.text() == title)
    QTest.mouseClick(menu, Qt.LeftButton, pos=menu.actionGeometry(action).center())


def test_shared_properties_are_edited_together(user, fields):
    thickness = fields(("walls", "a"), ("walls", "b"))["thickness"].head
    assert (thickness.text(), thickness.placeholderText()) == ("", "mixed")
    user.enter(thickness, "0,3")
    assert [wall.thickness for wall in user.floor.walls] == [0.3, 0.3]
    assert "From 0 to 10 m" in user.shell.find(PropertyPanel).help.text()
    user.press("Ctrl+Z")
    assert [wall.thickness for wall in user.floor.walls] == [0.2, 0.4]


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("radius", "-1", "Use 0.1 to 0.5 m"),
        ("radius", "nan", "not a number"),
        ("count", "1,000", "not a whole number"),
        ("count", "", "either 'count' or 'density'"),
        ("id", " ", "cannot be empty"),
    ],
)
def test_a_bad_value_is_explained_and_changes_nothing(user, fields, key, text, reason):
    field = fields(("crowds", "staff"))[key]
    user.enter(getattr(field, "number", field.head), text)
    assert field.fault.isVisible()
    assert reason in field.fault.text()
    assert not user.document.modified


def test_a_value_that_is_still_being_typed_counts_for_the_next_command(user, fields, chosen_paths, tmp_path):
    count = fields(("crowds", "staff"))["count"].head
    user.click_on(count)
    user.press("Ctrl+A")
    QTest.keyClicks(count, "44")
    chosen_paths.append(tmp_path / "plan.json")
    user.press("Ctrl+S")
    assert '"count": 44' in (tmp_path / "plan.json").read_text()


def test_renaming_keeps_references_and_refuses_duplicates(user, fields):
    name = fields(("exits", "east"))["id"]
    user.enter(name.head, "west")
    assert "Duplicate id 'west'" in name.fault.text()
    user.enter(name.head, "main")
    crowd = user.floor.crowds[0]
    assert (crowd.exit, crowd.knows, user.document.scenario.workspace.hidden) == ("main", ("main",), ("exits/main",))
    assert user.document.selection == (("exits", "main"),)
    user.press("PgUp")
    user.enter(fields(("floors", "first"))["id"].head, "roof")
    assert user.document.floor_id == user.document.scenario.stairs[0].end.floor == "roof"
    user.shell.actions["delete_storey"].trigger()
    assert user.document.scenario.stairs == ()


def test_width_position_and_optional_times(user, fields):
    shown = fields(("exits", "west"))
    for key, text in (("width", "3"), ("x", "1.5"), ("closes_at", "30")):
        user.enter(shown[key].head, text)
    assert (user.floor.exits[1].line, user.floor.exits[1].closes_at) == (((1.5, 3.5), (1.5, 6.5)), 30)
    user.enter(shown["closes_at"].head, "")
    assert user.floor.exits[1].closes_at is None


def test_a_crowd_is_set_up_entirely_in_the_panel(user, fields):
    shown = fields(("crowds", "staff"))
    user.enter(shown["density"].head, "0.5")
    user.choose(shown["exit"].head, "west")
    user.choose(shown["role"].head, "Guide")
    QTest.mouseClick(shown["pairs"].head, Qt.LeftButton, pos=shown["pairs"].head.rect().topLeft() + QPoint(6, 8))
    pick(shown["knows"].head.menu, "west")
    user.choose(shown["delay"].kind, "Uniform")
    user.enter(shown["delay"].entries[0], "40")
    user.enter(shown["delay"].entries[1], "60")
    assert user.floor.crowds[0].model_dump(include={"count", "density", "exit", "role", "pairs", "knows", "delay"}) == {
        **{"count": None, "density": 0.5, "exit": "west", "role": "guide", "pairs": True},
        **{"knows": ("east", "west"), "delay": {"uniform": [40, 60]}},
    }
    assert shown["delay"].plot.mean == pytest.approx(50, abs=0.2)


def test_presets_show_their_source(user, fields):
    shown = fields(("crowds", "staff"))
    assert not shown["perspective"].head.isVisible()
    user.choose(shown["routing"].head, Perspective.title)
    assert shown["perspective"].head.isVisible()
    for key, offered in (("delay", presets.DELAYS), ("perspective", presets.PERSPECTIVES)):
        title, preset = list(offered.items())[-1]
        user.choose(shown[key].kind, title)
        assert getattr(user.floor.crowds[0], key) == preset.value
        assert preset.source in shown[key].source.text()


def test_populations_are_mixed_by_share(user, fields):
    pick(fields(("crowds", "staff"))["groups"].head.menu, "Adults")
    groups = fields(("crowds", "staff"))["groups"]
    mix_in = next(action.menu() for action in groups.head.menu.actions() if action.menu())
    next(action for action in mix_in.actions() if action.text() == "IMO men over 50").trigger()
    user.return_to_window()
    user.click_on(groups.folds[1].button)
    user.enter(groups.folds[1].content.fields["share"].head, "25")
    assert [(group.name, group.share) for group in user.floor.crowds[0].groups] == [
        ("adults", 100),
        ("men over 50", 25),
    ]
    assert "20 %" in groups.folds[1].button.text()
    assert "Weidmann" in groups.source.text()
    assert "IMO" in groups.source.text()
    user.click_on(groups.folds[0].findChild(QToolButton, "remove"))
    assert [group.name for group in user.floor.crowds[0].groups] == ["men over 50"]


def test_every_model_can_be_chosen_and_shows_all_its_parameters(user, fields):
    for refs, key, union in (
        ((), "movement", Movement),
        ((), "routing", Routing),
        ([("crowds", "staff")], "routing", Routing),
    ):
        field = fields(*refs)[key]
        for kind in alternatives(union):
            user.choose(field.head, kind.title)
            assert type(getattr(user.floor.crowds[0] if refs else user.document.scenario.model, key)) is kind
            assert set(field.form.fields if field.form else ()) == set(kind.model_fields) - {"type"}


def test_perception_is_switched_on_and_tuned(user, fields):
    field = fields()["perception"]
    QTest.keyClick(field.head, Qt.Key_Space)
    QTest.keyClick(field.form.fields["memory"].head, Qt.Key_Space)
    perception = user.document.scenario.model.perception
    assert (perception.memory, perception.communication) == (False, True)


def test_a_new_parameter_class_needs_no_code_of_its_own(user):
    class Sixth(Frozen):
        gain: Number = setting(1.0, "Gain", "How much.", unit="1/s", within=(0, 2))
        mood: Literal["calm", "rushed"] = setting("calm", "Mood", "Which.")
        reach: Value = setting(2.0, "Reach", "How far.", within=(0, 9))
        weights: dict[str, float] = setting({}, "Weights", "By name.")

    state = [Sixth()]
    form = Form(Sixth, Context(user.shell.theme), lambda update: state.append(update(state[-1])))
    form.show_objects(state)
    for key, text in (("gain", "1,5"), ("weights", '{"a": 2}')):
        form.fields[key].head.selectAll()
        QTest.keyClicks(form.fields[key].head, text)
        QTest.keyClick(form.fields[key].head, Qt.Key_Return)
    for chooser in (form.fields["mood"].head, form.fields["reach"].kind):
        QTest.keyClick(chooser, Qt.Key_Down)
    assert state[-1] == Sixth(gain=1.5, mood="rushed", reach=Distribution(uniform=(1.65, 2.35)), weights={"a": 2})
    form.deleteLater()


@pytest.mark.parametrize("key", ["speed", "stair_up_speed", "radius", "delay", "perspective"])
def test_every_kind_of_distribution_can_follow_every_other(key):
    crowd, described = Crowd(positions=((0, 0),)), Crowd.settings()[key]
    for first in KINDS:
        for second in KINDS:
            value = converted(converted(getattr(crowd, key), first, described), second, described)
            assert getattr(crowd.changed(**{key: value}), key).kind == second


def test_a_landing_stays_half_way_when_a_storey_is_raised(user, fields):
    scenario = user.document.scenario
    plan = footprint("U to the left", (10, 2), (13, 2), 1.2)
    user.document.replace(with_stairs(scenario, plan, list(scenario.floors))[0])
    user.enter(fields(("floors", "first"))["elevation"].head, "4,2")
    assert [floor.elevation for floor in user.document.scenario.floors] == [0, 4.2, 2.1]


def test_a_flight_is_connected_to_another_storey(user, fields):
    user.shell.actions["add_storey"].trigger()
    field = fields(("stairs", "stair-1"))["to_floor"]
    user.choose(field.head, "ground")
    assert "Both ends" in field.fault.text()
    user.choose(field.head, "level-2")
    assert user.document.scenario.stairs[0].end.floor == "level-2"


def test_a_click_on_a_room_makes_a_split_whose_shares_follow_their_exits(user, fields):
    room = user.floor.changed(
        areas=[{"polygon": BOX}],
        walls=[{"points": [[12, 0], [12, 10]]}],
        doors=[{"id": "middle", "line": [[12, 4], [12, 5]]}],
    )
    user.document.edit("Divide", user.document.scenario.changed(floors=(room, user.document.scenario.floors[1])))
    routing = fields()["routing"]
    user.choose(routing.head, "Fixed split")
    splits = routing.form.fields["splits"]
    for point in ((12, 10.4), (17, 8)):
        pick(splits.head.menu, "Click a room on the plan…")
        user.return_to_window()
        user.click(point)
        assert ("no floor" in splits.fault.text() and splits.fault.isVisible()) == (point[1] > 10)
    assert splits.boxes[0].ways == ["east", "middle"]
    user.enter(splits.boxes[0].shares[1], "3")
    assert {"25 %", "75 %"} <= {each.text() for each in splits.boxes[0].findChildren(QLabel)}
    pick(splits.boxes[0].more, "west")
    user.return_to_window()
    user.enter(fields(("exits", "west"))["id"].head, "back")
    user.enter(fields(("floors", "ground"))["id"].head, "street")
    fields(("exits", "east"))
    user.shell.actions["delete"].trigger()
    (split,) = user.document.scenario.model.routing.splits
    assert (split.floor, split.at) == ("street", pytest.approx((17, 8), abs=0.1))
    assert [(branch.to, branch.share) for branch in split.branches] == [("middle", 3), ("back", 2)]


def test_a_staircase_is_widened_as_a_whole(user, fields):
    scenario = user.document.scenario.changed(stairs=())
    scenario, refs = with_stairs(scenario, footprint("U to the left", (10, 2), (13, 2), 1.2), list(scenario.floors))
    user.document.replace(scenario)
    user.enter(fields(*refs)["width"].head, "2")
    assert set(user.document.scenario.floors[2].areas[0].polygon) == {(13, 0.6), (15, 0.6), (15, 4.8), (13, 4.8)}
    assert [line_width(flight) for flight in user.document.scenario.stairs] == pytest.approx([2, 2])


def test_a_long_name_and_description_are_shown_whole(user, fields):
    shown, words = fields(), "Community centre on Harbour Street, east wing after the conversion"
    user.enter(shown["name"].body, words)
    user.document.edit("Describe", user.document.scenario.changed(description=f"{words}. " * 3))
    QApplication.processEvents()
    assert user.document.scenario.name == words
    for box in (shown["name"].body, shown["description"].body):
        assert box.document().firstBlock().lineCount() > 1
        assert box.verticalScrollBar().maximum() == 0
    name = fields(("exits", "west"))["id"].head
    user.enter(name, words)
    start, end = name.shown_text().split("…")
    assert words.startswith(start)
    assert words.endswith(end)


def test_every_model_fits_the_panel_with_its_values_in_one_column_and_in_the_order_of_tab(user, fields):
    shown, panel = fields(), user.shell.find(PropertyPanel)
    for key, union in (("movement", Movement), ("routing", Routing)):
        for kind in alternatives(union):
            user.choose(shown[key].head, kind.title)
            QTest.qWait(1)
            assert "…" not in shown[key].head.shown_text()
            heads = [field.head for field in (shown[key].form.fields.values() if shown[key].form else ())]
            boxes = [head.rect().translated(head.mapTo(panel, QPoint())) for head in (shown[key].head, *heads)]
            assert len({box.left() for box in boxes}) == 1
            assert max(box.right() for box in boxes) < panel.width()
    user.return_to_window()
    shown["movement"].head.setFocus()
    user.press("Tab", "Tab")
    assert shown["movement"].form.isAncestorOf(QApplication.focusWidget())


def test_the_explanation_does_not_cover_its_field(user, fields):
    panel = user.shell.find(PropertyPanel)
    user.shell.window.showNormal()
    user.shell.window.resize(1300, 600)
    role = fields(("crowds", "staff"))["role"].head
    QApplication.processEvents()
    role.setFocus()
    user.qtbot.waitUntil(lambda: role.visibleRegion().boundingRect() == role.rect(), timeout=10_000)
    assert panel.help.isVisible()


def test_a_description_fits_its_box_at_any_width(qtbot):
    box = Paragraph(print, one_line=False)
    qtbot.addWidget(box)
    box.show_text(load("office").description)
    box.show()
    for width in range(250, 330, 3):
        box.setFixedWidth(width)
        QApplication.processEvents()
        assert not box.horizontalScrollBar().isVisible()
        assert box.blockBoundingRect(box.document().firstBlock()).height() <= box.viewport().height()


def test_the_forms_of_a_huge_selection_come_in_steps_and_give_way_to_a_newer_one(user, monkeypatch):
    monkeypatch.setattr(properties, "MOST_AT_ONCE", 1)
    user.document.replace(load("office"))
    panel, items = user.shell.find(PropertyPanel), user.document.items
    user.document.select(ref for ref in items if ref.kind in ("doors", "crowds"))
    assert panel.is_filling
    user.qtbot.waitUntil(lambda: "seed" not in panel.forms[-1].fields)
    user.document.select(ref for ref in items if ref.kind == "walls")
    user.qtbot.waitUntil(lambda: not panel.is_filling)
    assert [set(form.fields) for form in panel.forms] == [{"thickness"}, {"x", "y"}]
