import pytest

from evac_studio.space.geometry.layout import build_layout
from tests.plans import box, floor, moved, scenario, stair


def walkable(plan):
    return build_layout(scenario(plan)).floors[0].walkable


def test_walkable_space_is_the_areas_less_holes_obstacles_and_walls():
    plan = floor(
        box(0, 0, 10, 10), walls=[[[5, 0], [5, 10]]], obstacles=[box(1, 1, 2, 2)], doors={"d": [[5, 4], [5, 5.5]]}
    )
    plan["areas"] = [{"polygon": box(0, 0, 10, 10), "holes": [box(7, 7, 9, 9)[::-1]]}, {"polygon": box(9, 0, 12, 2)}]
    assert walkable(plan).area == pytest.approx(100 - 4 + 4 - 1 - 0.2 * 8.5)


@pytest.mark.parametrize("degrees", [0, 31])
def test_a_door_cuts_the_wall_it_lies_on_and_not_one_that_meets_it(degrees):
    walls = [[[5, 0], [5, 10]], [[5, 5], [10, 5]]]
    plan = floor(box(0, 0, 10, 10), walls=walls, doors={"door": [[5.05, 4], [5.05, 6]]})
    walls_left = build_layout(scenario(moved(plan, degrees))).floors[0].walls.solid
    assert walls_left.area == pytest.approx(0.2 * 8 + 0.2 * 5, abs=1e-6)


def test_a_doorway_has_floor_between_rooms_drawn_to_the_wall_faces():
    plan = floor(box(0, 0, 4.9, 5), walls=[[[5, 0], [5, 5]]], doors={"door": [[5, 2], [5, 3]]})
    plan["areas"].append({"polygon": box(5.1, 0, 10, 5)})
    assert len(walkable(plan).geoms) == 1


@pytest.mark.parametrize("end", [[[8, 2], [8, 4]], [[8, 4], [8, 2]]])
def test_a_stair_is_cut_out_of_both_floors_whichever_way_its_lines_run(end):
    floors = [floor(box(0, 0, 10, 10), id=name, elevation=height) for name, height in (("a", 0), ("b", 3))]
    layout = build_layout(scenario(*floors, stairs=[stair("stair", "a", [[4, 2], [4, 4]], "b", end)]))
    assert [surface.area for surface in layout.surfaces] == pytest.approx([92, 92, 8])
