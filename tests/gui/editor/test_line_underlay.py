import pytest
import shapely

from evac_studio.scenario.workspace import LineUnderlay

# Two rooms with a single line between them, a desk in the first, and a terrace that only details enclose.
WALLS = (((2.13, 2.17), (14.13, 2.17), (14.13, 9.17), (2.13, 9.17), (2.13, 2.17)), ((8.13, 2.17), (8.13, 9.17)))
DETAILS = (((4, 4), (6, 4), (6, 5), (4, 5), (4, 4)), ((14.13, 3), (18.13, 3), (18.13, 8), (14.13, 8)))


@pytest.fixture
def tracer(user):
    floor = user.floor.changed(line_underlay=LineUnderlay(walls=WALLS, details=DETAILS))
    user.document.edit("Import", user.document.scenario.changed(floors=(floor,)))
    return user


def areas(user):
    return [round(shapely.Polygon(area.polygon, area.holes).area, 3) for area in user.floor.areas]


def test_tools_snap_to_its_corners_and_lines_while_it_is_shown(tracer):
    tracer.press("W")
    tracer.drag((2.2, 2.1), (11, 9.22))
    assert tracer.floor.walls[0].points[0] == (2.13, 2.17)
    assert tracer.floor.walls[0].points[1][1] == 9.17
    tracer.shell.actions["plan_line_underlay"].trigger()
    tracer.drag((14.2, 2.1), (20, 15))
    assert tracer.floor.walls[1].points[0] != (14.13, 2.17)


def test_fill_takes_its_rooms_and_keeps_them_apart(tracer):
    tracer.press("I")
    tracer.click((3, 8))
    assert (areas(tracer), tracer.floor.walls) == ([42], ())
    tracer.click((11, 8))
    assert [sorted(wall.points) for wall in tracer.floor.walls] == [[(8.13, 2.17), (8.13, 9.17)]]
    tracer.click((16, 5))
    assert areas(tracer) == [42, 42, 20]


def test_it_is_painted_and_can_be_removed(tracer):
    with_lines = tracer.canvas.grab().toImage()
    tracer.shell.actions["remove_line_underlay"].trigger()
    assert tracer.floor.line_underlay is None
    tracer.press("Ctrl+Z")
    assert tracer.canvas.grab().toImage() == with_lines
    pixel = (tracer.canvas.camera.pixel((11.3, 9.17)) * with_lines.devicePixelRatio()).toPoint()
    tracer.shell.actions["plan_line_underlay"].trigger()
    assert tracer.canvas.grab().toImage().pixel(pixel) != with_lines.pixel(pixel)
