"""Setting up smoke by mouse and keys."""

from evac_studio.gui.editor.panels.properties import PropertyPanel
from evac_studio.scenario.smoke import Zones
from tests.gui.editor.test_drawing import draw_room


def shown_fields(user):
    return {key: field for form in user.shell.find(PropertyPanel).forms for key, field in form.fields.items()}


def test_a_window_snaps_to_a_wall_and_detectors_hang_under_the_ceiling(user):
    draw_room(user)
    user.press("U")
    user.click((7, 2.1))
    user.press("J")
    user.click((5, 5))
    user.press("K")
    user.click((9, 5))
    assert [y for _, y in user.floor.windows[0].line] == [2, 2]
    assert [(each.position, each.height, each.alarm) for each in user.floor.sensors] == [
        ((5, 5), 2, None),
        ((9, 5), 2.55, "smoke"),
    ]
    assert user.floor.sensors[1].id == "detector-1"
    user.press("Esc", "Esc")
    user.drag((5, 5), (6, 7))
    assert user.floor.sensors[0].position == (6, 7)


def test_the_source_of_smoke_is_chosen_in_the_panel(user, chosen_paths, tmp_path):
    draw_room(user)
    user.document.select(())
    assert not shown_fields(user)["tenability"].head.isVisible()
    user.choose(shown_fields(user)["smoke"].head, "Two-zone model")
    assert shown_fields(user)["tenability"].head.isVisible()
    assert user.document.scenario.model.smoke == Zones()
    user.choose(shown_fields(user)["smoke"].head, "FDS results")
    chosen_paths.append(tmp_path / "case.smv")
    shown_fields(user)["smoke"].form.fields["path"].button.click()
    assert user.document.scenario.model.smoke.path == (tmp_path / "case.smv").as_posix()
