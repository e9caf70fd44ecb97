"""The two-zone model: its laws against plain versions, what it conserves, and how smoke gets about."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.smoke.zone_model import heat_loss, plume, pressure, state, stepping
from evac_studio.simulation.smoke.zone_model.vent_flow import vent_flow
from evac_studio.studies.sketches import mirrored
from tests.plans import box, floor, moved, random_building, stair
from tests.random_buildings import as_scenario, awkward_building
from tests.simulation.smoke.fires import ZONES, Burnt, burner, cell, room_and_corridor, unpeopled


def model_of(plan):
    return Simulation(plan, threads=1).world.smoke.source.model


@pytest.mark.parametrize(("power", "diameter", "height"), [(1000, 1.0, 6.0), (63, 0.3, 1.2), (2000, 1.5, 1.0)])
def test_the_plume_is_heskestads(power, diameter, height):
    scale = power / (1.196 * 1.012 * 293 * math.sqrt(9.81) * diameter**2.5)
    origin, flames = (diameter * (factor * scale**0.4 - 1.02) for factor in (1.4, 3.7))
    heat, rise = 0.65 * power, max(height, flames) - origin
    flow = 0.071 * heat ** (1 / 3) * rise ** (5 / 3) * (1 + 0.026 * heat ** (2 / 3) * rise ** (-5 / 3))
    assert plume.entrainment(power, diameter, height) == pytest.approx(flow * min(height / flames, 1), rel=2e-3)


@pytest.mark.parametrize("seconds", [5, 30, 200])
def test_the_flow_through_a_door_is_the_sum_over_thin_strips(seconds):
    model = model_of(unpeopled(room_and_corridor()))
    model.fires.wanted[:] = 3e5
    stepping.advance(model, seconds, 0.5)
    zones, layers, vents = model.zones, model.layers, model.vents
    door = int(np.flatnonzero((vents.zones == model.fires.zone[0]).any(axis=1) & (vents.width > 0.9))[0])
    heights = np.linspace(0, 2.1, 20_001)[:-1] + 2.1 / 40_000
    densities = [
        layers.per_volume[zone, (heights > layers.interface[zone]).astype(int), state.MASS]
        for zone in vents.zones[door]
    ]
    at_floor = np.subtract(*layers.pressure[vents.zones[door]])
    difference = at_floor - 9.81 * np.cumsum(densities[0] - densities[1]) * 2.1 / 20_000
    speed = np.sign(difference) * np.sqrt(2 * np.abs(difference) / np.where(difference > 0, *densities))
    vent_flow(zones, layers, vents, door)
    outward, inward = (0.7 * 2.1 * np.maximum(sense * speed, 0).mean() for sense in (1, -1))
    assert vents.flow[door].sum(axis=1) == pytest.approx([outward, inward], rel=0.02, abs=1e-3)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(1, 30))
def test_the_network_is_solved_as_numpy_solves_it(seed, count):
    generator = np.random.default_rng(seed)
    joined = generator.integers(0, count + 1, (2 * count, 2)).astype(np.int32)
    joined = joined[joined[:, 0] != joined[:, 1]]
    network, dense = pressure.build_network(count, joined), np.eye(count)
    for one, other in network.row[joined[(joined < count).all(axis=1)]]:
        dense[np.ix_([one, other], [one, other])] += generator.uniform(0.1, 100) * np.array([[1, -1], [-1, 1]])
    for row, column in zip(*np.nonzero(np.tril(dense)), strict=True):
        network.matrix[network.start[row] + column] = dense[row, column]
    network.surplus[:] = wanted = generator.normal(size=count)
    pressure.solve_in_place(network)
    assert dense @ network.surplus == pytest.approx(wanted)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.sampled_from([2e4, 1e6, 3e7]))
def test_mass_soot_and_energy_are_conserved(seed, watts):
    floors, stairs = random_building(seed, fire=True)
    model = model_of(unpeopled(*floors, stairs=stairs))
    zones, content, before = model.zones, model.layers.content, model.layers.content.sum(axis=(0, 1))
    model.fires.wanted[:] = watts
    stepping.advance(model, 200, 0.5)
    gained, joules = content.sum(axis=(0, 1)) - before, model.released.sum()
    areas = np.column_stack([zones.area, *[zones.walls / 3] * 3, zones.area])
    stored = (areas * ((model.linings.temperature - 293.15) @ heat_loss.SLICES)).sum() * heat_loss.LINING_CAPACITY
    assert gained[[state.MASS, state.SOOT]] == pytest.approx(joules / 20e6 * np.array([1, 0.07]), rel=1e-6)
    assert gained[state.OXYGEN] == pytest.approx(-joules / 13.1e6, rel=1e-6)
    assert gained[state.ENTHALPY] + stored + model.linings.lost[0] == pytest.approx(joules, rel=1e-6)
    assert content[:-1].min() >= 0
    assert content[:-1, :, state.ENTHALPY].sum(axis=1) / state.ENTHALPY_DENSITY == pytest.approx(zones.volume, rel=0.02)


def test_shorter_steps_give_the_same_layers():
    coarse, fine = (model_of(unpeopled(room_and_corridor())) for _ in range(2))
    for model, step in ((coarse, 0.5), (fine, 0.05)):
        model.fires.wanted[:] = 3e5
        stepping.advance(model, 120, step)
    assert coarse.layers.interface == pytest.approx(fine.layers.interface, abs=0.08)
    assert coarse.layers.temperature - 273 == pytest.approx(fine.layers.temperature - 273, rel=0.05)


@pytest.mark.parametrize(("side", "kilowatts"), [(1, 50), (4, 2000), (4, 1e6), (20, 20_000)])
def test_a_sealed_room_starves_its_fire_and_says_so(side, kilowatts):
    burnt = Burnt(unpeopled(cell(side, fires=[burner(side / 2, side / 2, kilowatts)]), seconds=900))
    held = side * side * 2.5 * 1.2 * 0.23 * 13.1e6
    assert 0.1 * held < burnt.simulation.world.smoke.source.model.released[0] < 1.5 * held
    assert 20 < burnt.series("room", "upper_temperature").max() < 1400
    assert 0 <= burnt.series("room", "o2").min() < 16
    assert burnt.warns_of("short of oxygen")


def test_a_window_feeds_a_fire_no_more_than_its_air_allows():
    window = {"line": [[1, 0], [2, 0]], "sill": 1, "height": 1}
    model = model_of(unpeopled(cell(fires=[burner(2, 2)], windows=[window])))
    model.fires.wanted[:] = 1e7
    stepping.advance(model, 600, 0.5)
    before = model.released[0]
    stepping.advance(model, 300, 0.5)
    # Kawagoe: 1.5 MW for each m² of opening and root of its height.
    assert 0.4e6 < (model.released[0] - before) / 300 < 1.5e6


def test_without_a_fire_the_air_stays_still():
    burnt = Burnt(unpeopled(room_and_corridor(fire=burner(2.5, 5, starts_at=100)), seconds=99))
    assert np.ptp(burnt.series("room", "temperature")) < 1e-6
    assert burnt.series("room", "o2") == pytest.approx(20.9)


def test_smoke_takes_time_along_a_corridor_and_a_shut_door_holds_it_back_but_leaks():
    opened = Burnt(unpeopled(room_and_corridor(), seconds=300))
    shut = Burnt(unpeopled(room_and_corridor({"self_closing": True}), seconds=300))
    assert opened.smoky_at("room") < opened.smoky_at("near") < opened.smoky_at("far") - 15 < 200
    assert shut.smoky_at("near") > 2 * opened.smoky_at("near")
    assert shut.series("near", "upper_temperature")[-1] > 20.5


def test_a_self_closing_door_lets_smoke_out_while_people_pass():
    def warmth_outside(people):
        crowd = {"polygon": box(0, 2.2, 5, 4), "count": people, "speed": 0.4}
        windows = [{"line": [[1, 7], [2, 7]]}]
        plan = room_and_corridor({"self_closing": True}, fire=burner(2.5, 6, 300), crowds=[crowd], windows=windows)
        return Burnt(unpeopled(plan, seconds=80)).series("near", "upper_temperature").max() - 20

    assert warmth_outside(20) > 2 * warmth_outside(1)


@pytest.mark.parametrize("place", [lambda plan: moved(plan, 37, 1000.03, -5), lambda plan: moved(mirrored(plan), 90)])
def test_turning_and_mirroring_change_nothing(place):
    plain, turned = (Burnt(unpeopled(each, seconds=200)) for each in (room_and_corridor(), place(room_and_corridor())))
    for sensor in ("room", "near", "far"):
        assert turned.series(sensor, "interface_height") == pytest.approx(
            plain.series(sensor, "interface_height"), abs=0.02
        )
    assert np.sort(turned.rooms["aset"]) == pytest.approx(np.sort(plain.rooms["aset"]), abs=1)


def test_furniture_and_counters_do_not_divide_the_air():
    clutter = {"obstacles": [box(10, 0, 11, 1.9)], "counters": [{"line": [[20, 0], [20, 2]]}]}
    bare, furnished = (Burnt(unpeopled(room_and_corridor(**more), seconds=150)) for more in ({}, clutter))
    assert furnished.series("far", "extinction") == pytest.approx(bare.series("far", "extinction"), rel=0.01, abs=1e-4)


@pytest.mark.parametrize("joined_by", ["stair", "void", "nothing"])
def test_smoke_climbs_stairs_and_voids(joined_by):
    outline = box(0, 0, 14, 8)
    window = {"line": [[0, 1], [0, 3]], "sill": 0, "height": 1}
    lower = floor(outline, id="lower", height=2.7, fires=[burner(3, 3, 500)], windows=[window])
    upper = floor(outline, id="upper", elevation=3, height=2.7, sensors=[{"id": "above", "position": [2, 2]}])
    flight = stair("flight", "lower", [[6, 6], [6, 7.5]], "upper", [[11, 6], [11, 7.5]])
    if joined_by == "void":
        upper["areas"][0]["holes"] = [box(8, 2, 12, 5)]
    burnt = Burnt(unpeopled(lower, upper, stairs=[flight] * (joined_by == "stair"), seconds=300))
    assert (burnt.smoky_at("above") < 300) == (joined_by != "nothing")
    assert burnt.warns_of("atrium") == (joined_by == "void")


@pytest.mark.parametrize("seed", [2, 31, 34])
def test_awkward_buildings_have_sound_zones(seed):
    plan = awkward_building(seed)
    plan["floors"][0]["fires"] = [burner(*np.mean(plan["floors"][0]["areas"][0]["polygon"], axis=0), 2000)]
    model = model_of(as_scenario(plan, smoke=ZONES))
    model.fires.wanted[:] = 2e6
    stepping.advance(model, 100, 0.5)
    assert 350 < model.layers.temperature.max() < 1700
    assert model.layers.content[:-1].min() >= 0
