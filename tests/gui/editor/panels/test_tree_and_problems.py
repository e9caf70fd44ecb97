import threading

from PySide6.QtWidgets import QApplication

from evac_studio.gui.editor.panels import problems
from evac_studio.gui.editor.panels.problems import ProblemList
from evac_studio.gui.editor.panels.tree import Node, ObjectTree
from evac_studio.scenario.files import parse

BOX = [[0, 0], [20, 0], [20, 10], [0, 10]]
GROUND = {
    "id": "ground",
    "areas": [{"id": "slab", "polygon": BOX}],
    "obstacles": [{"id": "desk", "polygon": [[4, 4], [8, 4], [8, 6], [4, 6]]}],
    "crowds": [{"id": "staff", "positions": [[15, 5]]}],
}
FIRST = {
    "id": "first",
    "elevation": 3,
    "areas": [{"polygon": BOX}],
    "doors": [{"id": "loose", "line": [[9, 7], [10, 7]]}],
}


def click_row(user, node, column=0):
    tree = user.shell.find(ObjectTree)
    QApplication.processEvents()
    index = tree.indexFromItem(tree.row(node), column)
    user.click_on(tree.viewport(), tree.visualRect(index).center())


def test_the_tree_selects_and_switches_storeys(user):
    user.document.replace(parse({"format": 1, "floors": [GROUND, FIRST]}))
    click_row(user, Node("ground", "obstacles"))
    assert user.document.selection == (("obstacles", "desk"),)
    click_row(user, Node("first"))
    assert (user.document.floor_id, user.document.selection) == ("first", (("floors", "first"),))


def test_locked_and_hidden_objects_cannot_be_hit(user):
    user.document.replace(parse({"format": 1, "floors": [GROUND]}))
    for column, flag in ((1, "hidden"), (2, "locked")):
        click_row(user, Node("ground", "obstacles"), column)
        assert getattr(user.document.scenario.workspace, flag) == ("obstacles/desk",)
        user.click((6, 5))
        assert user.document.selection == (("areas", "slab"),)
        click_row(user, Node("ground", "obstacles"), column)
        user.click((6, 5))
        assert user.document.selection == (("obstacles", "desk"),)


def test_a_locked_object_is_not_deleted_from_the_tree(user):
    user.document.replace(parse({"format": 1, "floors": [GROUND], "workspace": {"locked": ["obstacles/desk"]}}))
    click_row(user, Node("ground", "obstacles"))
    user.press("Del")
    assert "locked" in user.canvas.notice
    assert user.floor.obstacles


def checked(user):
    panel = user.shell.find(ProblemList)
    user.qtbot.waitUntil(lambda: panel.checked is user.document.scenario, timeout=60_000)
    return panel


def test_problems_follow_edits_and_a_click_shows_the_place(user):
    user.document.replace(parse({"format": 1, "floors": [GROUND, FIRST]}))
    assert "error" in checked(user).summary.text()
    user.press("E")
    user.click((20, 5))
    panel = checked(user)
    assert "error" not in panel.summary.text()
    row = [problem.subject for problem in panel.problems].index(("doors", "loose"))
    user.click_on(panel.viewport(), panel.visualItemRect(panel.item(row)).center())
    assert (user.document.floor_id, user.document.selection) == ("first", (("doors", "loose"),))
    assert user.canvas.marker == (9.5, 7)


def test_drawing_goes_on_while_a_check_is_busy(user, monkeypatch):
    started, release = threading.Event(), threading.Event()

    def slow(scenario):
        started.set()
        release.wait(60)
        return []

    monkeypatch.setattr(problems, "_check", slow)
    # The first check may have begun while the window opened.
    user.document.replace(user.document.scenario.changed(name="Another"))
    user.qtbot.waitUntil(started.is_set, timeout=60_000)
    user.press("F")
    user.click((5, 5))
    assert user.floor.fires
    assert user.shell.find(ProblemList).checked is None
    release.set()
    assert checked(user).summary.text() == "No problems"


def test_a_huge_plan_is_checked_in_another_process_to_the_same_effect(user, monkeypatch):
    plan = parse({"format": 1, "floors": [GROUND, FIRST]})
    wanted = problems._check(plan)
    monkeypatch.setattr(problems, "_MOST_IN_THIS_PROCESS", 3)
    checked(user)
    monkeypatch.delattr(problems, "_check")
    user.document.replace(plan)
    assert checked(user).problems == wanted != []
