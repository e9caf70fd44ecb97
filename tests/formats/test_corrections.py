import math
import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

from evac_studio.errors import InputError
from evac_studio.formats.corrections import lines as line_limits
from evac_studio.formats.corrections.choices import OPENINGS, Alignment, Choices, Mark
from evac_studio.formats.corrections.cropping import framed
from evac_studio.formats.corrections.faces import Faces
from evac_studio.formats.corrections.marking import marked, with_stairwell
from evac_studio.formats.corrections.openings import Openings
from evac_studio.formats.corrections.outcome import corrected, lines_marked, uncorrected
from evac_studio.formats.corrections.storey import Placed, as_storey, with_line_underlay
from evac_studio.formats.corrections.treads import find_flights
from evac_studio.formats.corrections.unreachable import unreachable_spaces
from evac_studio.formats.drawing import Drawing
from evac_studio.formats.merging import Placement
from evac_studio.formats.plans.layer_roles import propose
from evac_studio.formats.plans.segments import NO_SEGMENTS, segments_of
from evac_studio.formats.readers.files import read_drawing
from evac_studio.scenario import limits
from evac_studio.scenario.building import Area, Floor, Obstacle, Wall
from evac_studio.scenario.files import load, parse, save, to_data
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.layout import build_layout
from tests.formats import drawings


class Pointing:
    """Marks a drawing as the dialog's tools do. Points are in metres."""

    def __init__(self, drawing, roles, scale=1.0):
        self.choices = Choices(roles, scale)
        self.start = uncorrected(drawing, self.choices)
        self.outcome = corrected(self.start, self.choices)

    @property
    def floor(self):
        return self.outcome.floor

    @property
    def faces(self):
        return Faces(self.start.lines, self.start.scenario.floors[0], lines_marked(self.outcome.marks, *OPENINGS))

    @property
    def unreachable(self):
        return unreachable_spaces(self.outcome.scenario)

    @property
    def walkable(self):
        layout = build_layout(self.outcome.scenario)
        return shapely.transform(layout.floors[0].walkable, lambda points: points + layout.origin)

    def mark(self, mark):
        self.choices = replace(self.choices, marks=(*self.choices.marks, mark.scaled(1 / self.choices.scale)))
        self.outcome = corrected(self.start, self.choices, self.outcome)

    def click(self, kind, point):
        if kind in OPENINGS:
            self.mark(Mark(kind, shapely.LineString(self.outcome.openings.at(point, 0.2))))
        else:
            self.mark(self.outcome.openings.erasing_at(point, 0.2) if kind == "erase" else self.faces.at(point, kind))


@pytest.fixture(scope="module")
def clinic_drawing(tmp_path_factory):
    return read_drawing(drawings.write(tmp_path_factory.mktemp("plans") / "clinic.dxf", drawings.Style()))


@pytest.fixture
def clinic(clinic_drawing):
    return Pointing(clinic_drawing, propose(clinic_drawing).roles, 0.001)


def drawn(**layers):
    drawing = Drawing("plan")
    for name, shapes in layers.items():
        drawing.layer(name).shapes += shapes
    return drawing


def ring(*bounds):
    return shapely.LineString(shapely.box(*bounds).exterior)


def treads(count=10, going=0.28, width=1.2):
    return np.array([[(step * going, 0), (step * going, width)] for step in range(count)])


def holds(shape, *point):
    return shape.contains(shapely.Point(point))


def test_a_room_goes_outside_with_its_furniture_and_its_outer_walls(clinic):
    before = clinic.walkable.area
    clinic.click("outside", (1, 1))
    assert before - clinic.walkable.area == pytest.approx(5.79 * 5.79, abs=0.3)
    assert not any(shapely.LineString(wall.points).dwithin(shapely.Point(0, 0), 3) for wall in clinic.floor.walls)
    assert len(clinic.floor.exits) == 2
    assert not clinic.unreachable


def test_a_room_made_solid_and_then_floor_is_as_it_was(clinic):
    before = clinic.walkable
    clinic.click("solid", (9, 1))
    assert not holds(clinic.walkable, 9, 3)
    clinic.click("floor", (9, 1))
    assert (before ^ clinic.walkable).area < 0.1
    assert not clinic.unreachable


def test_a_box_of_floor_leaves_walls_and_pillars_standing(clinic):
    before = clinic.walkable.area
    clinic.mark(clinic.faces.within((-0.2, -0.2, 24.2, 14.2), "floor"))
    assert not any(holds(clinic.walkable, *point) for point in (*drawings.COLUMNS, (6, 3), (3, 0)))
    assert clinic.walkable.area == pytest.approx(before, abs=2)


def test_floor_on_a_wall_opens_it_but_on_a_room_leaves_the_wall_in_its_middle():
    screen = shapely.LineString([(2, 2.5), (6, 2.5)])
    plan = Pointing(drawn(walls=[ring(0, 0, 8, 5), screen, ring(1, 0.8, 5, 1)]), {"walls": "wall"})
    plan.click("floor", (4, 4))
    assert not any(holds(plan.walkable, *point) for point in ((4, 2.5), (3, 0.9)))
    plan.click("floor", (3, 0.9))
    assert holds(plan.walkable, 3, 0.9)


def test_a_window_is_shut_to_people_and_to_smoke(clinic):
    clinic.click("window", (24, 7))
    assert (len(clinic.floor.exits), clinic.floor.windows) == (1, ())
    assert not holds(clinic.walkable, 24, 7)
    clinic.click("window", (1.4, 6))
    assert [round(space.area) for space in clinic.unreachable] == [34]
    clinic.click("door", (1.4, 6))
    assert math.dist(*clinic.floor.doors[-1].line) == pytest.approx(0.9, abs=0.01)
    assert not clinic.unreachable


def test_an_exit_and_a_door_change_places_and_keep_their_width(clinic):
    clinic.click("door", (0, 7))
    assert (len(clinic.floor.exits), len(clinic.floor.doors)) == (1, 8)
    clinic.click("exit", (0, 7))
    assert sorted(math.dist(*each.line) for each in clinic.floor.exits) == pytest.approx([1.0, 1.8], abs=0.01)


def test_erasing_takes_one_stretch_of_wall(clinic):
    clinic.click("erase", (6, 3))
    assert holds(clinic.walkable, 6, 3)
    assert not any(holds(clinic.walkable, *point) for point in ((12, 3), (5, 6), (6, 0)))


def test_a_click_finds_a_gap_and_gives_a_plain_wall_a_single_door():
    walls = [Wall(points=((4, 0), (0, 0), (0, 8), (10, 8), (10, 0), (5.4, 0)))]
    floor = Floor(areas=[Area(polygon=((0, 0), (10, 0), (10, 8), (0, 8)))], walls=walls)
    openings = Openings(floor, line_limits.Lines(NO_SEGMENTS, NO_SEGMENTS, NO_SEGMENTS), NO_SEGMENTS)
    assert sorted(openings.at((4.5, 0.1), 0.2)[:, 0]) == pytest.approx([4, 5.4])
    assert sorted(openings.at((3, 8), 0.2)[:, 0]) == pytest.approx([2.55, 3.45])
    assert openings.at((5, 4), 0.2) is None
    assert openings.in_its_wall(np.array([[2, 7.9], [3, 8.1]]), 0.2).tolist() == [[2, 8], [3, 8]]
    assert openings.in_its_wall(np.array([[4.5, -0.1], [5, -0.15]]), 0.2).tolist() == [[4.5, 0], [5, 0]]


def test_rooms_that_become_floor_keep_the_single_line_between_them():
    wall_lines = segments_of([ring(0, 0, 8, 4), shapely.LineString([(4, 0), (4, 4)])])
    rooms = [Mark("floor", shapely.box(0, 0, 4, 4)), Mark("floor", shapely.box(4, 0, 8, 4))]
    block = Floor(
        areas=[Area(polygon=((0, 0), (8, 0), (8, 4), (0, 4)))],
        obstacles=[Obstacle(polygon=((0, 0), (8, 0), (8, 4), (0, 4)))],
    )
    for start in (Floor(), block):
        layout = build_layout(Scenario(floors=[marked(start, rooms, wall_lines)]))
        assert len(layout.floors[0].walkable.buffer(-0.01).geoms) == 2


def test_a_door_cuts_through_masonry_but_leaves_a_pillar_behind_it():
    obstacles = [shapely.box(4, 0, 5, 6), shapely.box(5.3, 2.9, 5.6, 3.2)]
    floor = Floor(
        areas=[Area(polygon=((0, 0), (9, 0), (9, 6), (0, 6)))],
        obstacles=[Obstacle(polygon=tuple(each.exterior.coords)) for each in obstacles],
    )
    floor = marked(floor, [Mark("door", shapely.LineString([(5, 2.5), (5, 3.5)]))], NO_SEGMENTS)
    walkable = build_layout(Scenario(floors=[floor])).floors[0].walkable
    assert holds(walkable, 4.5, 3)
    assert not any(holds(walkable, *point) for point in ((5.45, 3), (4.5, 2.4), (4.5, 3.6)))


def test_a_drawing_that_gives_no_floor_can_still_be_pointed_at():
    plan = Pointing(drawn(lines=[ring(0, 0, 8, 5)]), {"lines": "ignore"})
    assert plan.start.refusal
    plan.click("floor", (4, 2))
    plan.click("exit", (4, 0))
    assert (round(plan.outcome.area), len(plan.floor.exits), plan.unreachable) == (40, 1, [])


@pytest.mark.parametrize("seed", range(3))
def test_any_clicks_and_drags_give_a_valid_storey(tmp_path, seed):
    style, chance = drawings.any_style(seed), random.Random(seed)
    drawing = read_drawing(drawings.write(tmp_path / "plan.dxf", style))
    plan = Pointing(drawing, propose(drawing).roles, style.unit)
    faces = plan.faces
    for _ in range(14):
        corners = style.placed([(chance.uniform(0, 24), chance.uniform(0, 14)) for _ in range(2)])
        on_wall = tuple(style.placed((chance.uniform(0, 24), chance.choice([0, 6, 8]))))
        kind, line = chance.choice(["floor", "solid", "outside"]), plan.outcome.openings.at(on_wall, 0.3)
        marks = [
            faces.at(tuple(corners[0]), kind),
            faces.at(on_wall, kind),
            faces.within((*corners.min(axis=0), *corners.max(axis=0)), kind),
            plan.outcome.openings.erasing_at(on_wall, 0.3),
            None if line is None else Mark(chance.choice(OPENINGS), shapely.LineString(line)),
        ]
        if mark := chance.choice(marks):
            plan.mark(mark)
    assert plan.choices.marks
    at_once = build_layout(corrected(plan.start, plan.choices).scenario).floors[0].walkable
    assert at_once.area == pytest.approx(plan.walkable.area)
    assert parse(to_data(plan.outcome.scenario)) == plan.outcome.scenario


@pytest.mark.parametrize("angle", [0, 0.6, math.pi / 2])
def test_treads_are_found_at_any_angle_and_with_nosings(angle):
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    ((first, last),) = find_flights(np.concatenate([treads(), treads()[:, ::-1] + (0.03, 0)]) @ turn)
    assert (math.dist(*first), math.dist(first[0], last[0])) == pytest.approx((1.2, 2.52))


def test_tiles_shelves_and_seat_rows_are_no_treads():
    tiles = treads(11, 0.3, 3.0)
    for lines in (np.concatenate([tiles, tiles[..., ::-1]]), treads(3), treads(going=0.9), treads(60)):
        assert not len(find_flights(lines))


def test_a_stairwell_loses_its_treads_but_no_real_wall():
    flight = (((0, 0), (0, 1.2)), ((2.5, 0), (2.5, 1.2)))
    stair = shapely.GeometryCollection([shapely.LineString(line) for line in flight])
    floor = Floor(walls=[Wall(points=((1, 0), (1, 1.2)))])
    assert with_stairwell(floor, stair).walls == floor.walls
    assert not with_stairwell(floor.changed(line_underlay={"flights": [flight]}), stair).walls


def test_a_frame_takes_one_storey_and_says_what_it_cuts():
    sheet = drawn(walls=[ring(0, 0, 8, 5), ring(20, 0, 28, 5), shapely.LineString([(0, 6), (28, 6)])], far=[])
    sheet.layer("people", "crowd").add(shapely.box(21, 1, 23, 3), {"count": 7})
    storey = framed(sheet, (19, -1, 29, 7))
    assert [shape.bounds for shape in storey.layers["walls"].shapes] == [(20, 0, 28, 5), (19, 6, 28, 6)]
    assert storey.layers["people"].settings == {0: {"count": 7}}
    assert "cuts through 1" in storey.notes[0]
    assert len(sheet.layers["walls"].shapes) == 3


def test_an_aligned_storey_takes_its_underlay_along(clinic, tmp_path):
    outcome = corrected(clinic.start, replace(clinic.choices, alignment=Alignment((24_000, 0), (25.5, 2.0))))
    scenario = with_line_underlay(
        as_storey(outcome.scenario, outcome, 3.0), clinic.start.lines, clinic.start.flights
    ).scenario
    below, above = scenario.floors
    assert np.subtract(above.exits[0].line, below.exits[0].line) == pytest.approx(np.array([[1.5, 2.0]] * 2))
    corners = np.concatenate(above.line_underlay.walls)
    assert corners.min(axis=0) == pytest.approx([1.35, 1.85])
    save(scenario, tmp_path / "plan.json")
    assert load(tmp_path / "plan.json") == scenario


def test_too_many_lines_lose_the_ignored_ones_first(monkeypatch):
    monkeypatch.setattr(line_limits, "MOST_SEGMENTS", 6)
    drawing = drawn(desks=[ring(1, 1, 3, 2)], walls=[ring(0, 0, 8, 5)])
    lines = line_limits.lines_of(drawing, {"desks": "ignore", "walls": "wall"}, 1.0)
    assert (len(lines.walls), len(lines.others), lines.left_out) == (4, 2, 2)


def test_a_line_underlay_counts_toward_the_limit_of_vertices(clinic, monkeypatch):
    placed = Placed(clinic.outcome.scenario, Placement(), [])
    whole = with_line_underlay(placed, clinic.start.lines, clinic.start.flights).scenario
    most = whole.floors[0].line_underlay.vertex_count
    monkeypatch.setattr(limits, "MAX_VERTICES", most)
    monkeypatch.setattr("evac_studio.formats.corrections.storey.MAX_VERTICES", most)
    with pytest.raises(InputError, match="vertices"):
        parse(to_data(whole))
    scenario, _, notes = with_line_underlay(placed, clinic.start.lines, clinic.start.flights)
    assert scenario.floors[0].line_underlay is None
    assert "not kept" in notes[0]
