"""One building must come out the same however it is drawn."""

import math

import numpy as np
import pytest
import shapely

from evac_studio.formats.merging import with_people
from evac_studio.formats.plans.layer_roles import propose
from evac_studio.formats.readers.files import read_drawing
from evac_studio.space.checks import find_problems
from tests.formats import drawings
from tests.formats.drawings import Style
from tests.formats.importing import imported, walkable

STYLES = [
    *(Style(walls=walls, apse=True, sloppy=True, angle=17.3) for walls in drawings.WALL_STYLES),
    *(Style(doors=doors, mirrored=True) for doors in drawings.DOOR_STYLES),
    *(Style(language=language, sheet=True, as_block=True, stated=1.0) for language in drawings.LAYER_NAMES),
    *map(drawings.any_style, range(12)),
]


@pytest.mark.parametrize("style", STYLES, ids=lambda style: f"{style.walls}-{style.doors}-{style.language}")
def test_the_clinic_has_its_true_size_doors_and_exits(tmp_path, style):
    converted = imported(drawings.write(tmp_path / "clinic.dxf", style))
    floor, free = converted.floor, walkable(converted)
    assert free.area == pytest.approx(drawings.walkable_area(style), rel=0.025)
    assert shapely.contains_xy(free, style.placed(drawings.ROOMS)).all()
    assert not shapely.contains_xy(free, style.placed([(6, 3), (10, 8), (3, 0), *drawings.COLUMNS])).any()
    assert sorted(math.dist(*door.line) for door in floor.doors) == pytest.approx(
        [0.8, 0.9, 0.9, 0.9, 0.9, 1.0, 1.6], abs=0.06
    )
    exits = sorted(floor.exits, key=lambda door: math.dist(*door.line))
    assert np.abs([np.mean(door.line, axis=0) for door in exits] - style.placed([(24, 7), (0, 7)])).max() < 0.3
    assert len(floor.walls) <= 14
    assert find_problems(with_people(converted.scenario, 50)) == []


def test_double_lines_become_few_walls_that_meet_on_their_centre_lines(tmp_path):
    floor = imported(drawings.write(tmp_path / "clinic.dxf", Style())).floor
    found = {(frozenset(wall.points), wall.thickness) for wall in floor.walls}
    assert found == {(frozenset(line.coords), thickness) for line, thickness in drawings.centre_lines(Style())}
    assert len(floor.areas[0].polygon) == 4


@pytest.mark.parametrize("unit", [0.001, 0.01, 1.0, 0.0254, 0.3048])
@pytest.mark.parametrize("stated", [None, 0.001, 0.0254])
def test_the_unit_is_found_and_a_wrong_header_is_reported(tmp_path, unit, stated):
    scale = propose(read_drawing(drawings.write(tmp_path / "clinic.dxf", Style(unit=unit, stated=stated)))).scale
    assert scale.metres_per_unit == unit
    assert scale.doubtful == (stated not in (None, unit))
    assert "doors 0.9 m wide" in scale.reason
    assert scale.verdict(unit * 10)[1]


def test_what_is_left_out_is_listed(tmp_path):
    skipped = "\n".join(imported(drawings.write(tmp_path / "clinic.dxf", Style(sheet=True))).skipped)
    assert "Layer 'A-FURN': 12 shapes" in skipped
    assert "Texts: 6" in skipped


def test_furniture_can_be_made_obstacles(tmp_path):
    path = drawings.write(tmp_path / "clinic.dxf", Style())
    lost = walkable(imported(path)).area - walkable(imported(path, **{"A-FURN": "obstacle"})).area
    assert lost == pytest.approx(6 * (1.6 * 0.8 + math.pi * 0.22**2), rel=0.02)
