"""Ramps, escalators and lifts of IFC models."""

import math

import pytest
from ifcopenshell.api import aggregate, pset

from evac_studio.formats.ifc.building import as_scenario
from evac_studio.space.checks import find_problems
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.topology.lift_lobbies import lobbies
from tests.formats.building_models import Modeller
from tests.formats.test_ifc import imported
from tests.plans import box


def hall(degrees=0.0):
    """Two storeys of 28 by 8 m without a stair. Also gives the upper slab."""
    modeller = Modeller(degrees=degrees)
    for z in (0, 3):
        slab = modeller.add("IfcSlab", "slab", (box(-0.3, -0.3, 28.3, 8.3), z - 0.2, z))
        outlines = (box(-0.3, 8, 28.3, 8.3), box(-0.3, 0, 0, 8), box(28, 0, 28.3, 8), box(-0.3, -0.3, 28.3, 0))
        walls = [modeller.add("IfcWall", "outer", (outline, z, z + 2.8)) for outline in outlines]
        modeller.add("IfcSpace", f"Hall {z}", (box(0, 0, 28, 8), z, z + 2.8))
        if not z:
            modeller.cut(walls[-1], (box(1, -0.4, 2.4, 0.1), 0, 2.2), "IfcDoor", "front")
    modeller.add("IfcSlab", "roof", (box(-0.3, -0.3, 28.3, 8.3), 5.8, 6))
    return modeller, slab


def slope(x0, z0, x1, z1):
    return [(x0, z0 - 0.15), (x1, z1 - 0.15), (x1, z1), (x0, z0)]


def errors(plan):
    return [each.message for each in find_problems(plan) if each.severity == "error"]


@pytest.mark.parametrize("degrees", [0, 118])
def test_a_ramp_that_turns_back_comes_with_its_landing(tmp_path, degrees):
    modeller, slab = hall(degrees)
    modeller.cut(slab, (box(4, 3, 24, 6.4), 2.7, 3.1))
    parts = [
        modeller.add_profile("IfcRampFlight", "lower", (slope(4, 0, 22, 1.5), 3, 4.6)),
        modeller.add("IfcSlab", "landing", (box(22, 3, 24, 6.4), 1.35, 1.5)),
        modeller.add_profile("IfcRampFlight", "upper", (slope(4, 3, 22, 1.5), 4.8, 6.4)),
    ]
    aggregate.assign_object(modeller.file, parts, modeller.add("IfcRamp", "ramp"))
    building, plan = imported(modeller.write(tmp_path / "hall.ifc"))
    flights = [(each.stair.kind, each.rise, each.width, math.hypot(*each.run)) for each in build_layout(plan).flights]
    assert flights == [pytest.approx(("ramp", 1.5, 1.6, 18), abs=0.02)] * 2
    assert (building.failures, errors(plan)) == ([], [])


def test_a_ramp_outdoors_is_listed(tmp_path):
    modeller = Modeller().house()
    modeller.add_profile("IfcRamp", "garden", (slope(20, -1, 40, 0), 3, 4.6))
    building, plan = imported(modeller.write(tmp_path / "house.ifc"))
    assert [each.text for each in building.failures] == ["Ramp 'garden' does not join two floors indoors"]
    assert {stair.kind for stair in plan.stairs} == {"stair"}


def test_an_escalator_is_found_by_its_name_and_stands_still(tmp_path):
    modeller, slab = hall(33)
    modeller.cut(slab, (box(6, 3, 15.2, 4.5), 2.7, 3.1))
    body = [(15.2, -1.1), (15.2, 1), (13.2, 1), (8, 4), (6, 4), (6, 2), (8, 2), (13.2, -1.1)]
    modeller.add_profile("IfcTransportElement", "Escalator 30°", (body, 3, 4.5))
    modeller.add("IfcTransportElement", "hoist", (box(20, 1, 21, 2), 0, 1)).PredefinedType = "LIFTINGGEAR"
    building, plan = imported(modeller.write(tmp_path / "hall.ifc"))
    (flight,) = build_layout(plan).flights
    assert (flight.stair.kind, flight.stair.speed, flight.rise) == ("escalator", 0, 3)
    assert (flight.width, *flight.run) == pytest.approx((1, -4.36, -2.83), abs=0.02)
    assert ([each.text.split("'")[1] for each in building.failures], errors(plan)) == (["hoist"], [])
    assert any("stands still" in note for note in building.notes)


@pytest.mark.parametrize("filling", ["IfcDoor", None])
def test_a_lift_stops_where_its_shaft_opens(tmp_path, filling):
    modeller = Modeller().house(storeys=3)
    for z, slab in zip((0, 3, 6), modeller.file.by_type("IfcSlab"), strict=False):
        walls = [box(0, 5.8, 2.2, 6), box(2, 6, 2.2, 8)]
        south, _ = (modeller.add("IfcWall", "shaft", (outline, z, z + 2.8)) for outline in walls)
        modeller.cut(south, (box(0.5, 5.7, 1.5, 6.1), z, z + 2.1), filling)
        if z:
            modeller.cut(slab, (box(0, 6, 2, 8), z - 0.3, z + 0.1))
    car = modeller.add("IfcTransportElement", "car", (box(0.2, 6.1, 1.8, 7.8), 0, 2.3))
    car.PredefinedType = "ELEVATOR"
    common = pset.add_pset(modeller.file, car, "Pset_TransportElementCommon")
    pset.edit_pset(modeller.file, common, properties={"CapacityPeople": 8})
    building, plan = imported(modeller.write(tmp_path / "house.ifc"))
    (lift,) = plan.lifts
    assert (len(lift.stops), lift.discharge, lift.capacity) == (3, "Storey 0", 8)
    assert [lobby.outward.round().tolist() for lobby in lobbies(build_layout(plan), lift)] == [[0, -1]] * 3
    assert ([len(floor.doors) for floor in plan.floors], building.failures, errors(plan)) == ([1, 1, 1], [], [])
    assert any("fit for evacuation by those who have no other way" in note for note in building.notes)
    assert as_scenario(building, ["Storey 0"]).lifts == ()
