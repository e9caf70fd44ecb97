"""Lifts, flights of all kinds, marked areas, wheelchairs and beds in pictures. The frames are made by hand."""

from dataclasses import replace

import numpy as np
import pytest

from evac_studio.render import palette
from evac_studio.render.layers import people
from evac_studio.render.lettering import captions
from evac_studio.render.lettering.place_labels import place_labels
from evac_studio.render.moment import Alarm, Moment
from evac_studio.render.scene import picking
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.figures import IN_BED, IN_EVACUATION_CHAIR, POSTURE, SEATED
from evac_studio.render.scene.shots import SceneBuilder, Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.results.charts.plan import plan_figure
from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.errands.guidance import Task
from evac_studio.simulation.frames import CARS, Cells, Frame, LineState, Stage, State
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.topology.passages import Line
from tests.plans import box, floor, scenario, stair
from tests.render.samples import colour_at, is_near

SIZE = (800, 600)
PLAN = ViewSettings(camera="top", storeys="single", floor="ground", labels=False, captions=False)
# The middle of the car.
CAR = (15.0, 11.05)


@pytest.fixture(scope="module")
def layout():
    def flight(name, y, **keys):
        return stair(name, "ground", [[2, y], [2, y + 1.5]], "first", [[7.4, y], [7.4, y + 1.5]]) | keys

    ground = floor(
        box(0, 0, 20, 10),
        id="ground",
        walls=[[[10, 0], [10, 10]]],
        doors={"d": {"line": [[10, 4], [10, 6]], "one_way": [1, 0]}},
        zones=[{"id": "hall", "polygon": box(11, 1, 14, 3)}],
        refuges=[{"id": "bay", "polygon": box(16, 1, 19, 3)}],
        crowds=[{"id": each, "positions": [[12, 8]], "mobility": each} for each in ("walking", "wheelchair", "bed")],
    )
    flights = [flight("belt", 1, kind="escalator"), flight("slope", 4, kind="ramp"), flight("steps", 7, closes_at=5)]
    plan = scenario(ground, floor(box(0, 0, 20, 10), id="first", elevation=3), stairs=flights)
    stops = [{"floor": name, "line": [[14.5, 10], [15.5, 10]]} for name in ("ground", "first")]
    return build_layout(plan.changed(lifts=[{"id": "lift", "stops": stops, "discharge": "ground"}]))


def moment(layout, states, places, height=0.0, steps=LineState.OPEN):
    lines = (Line("steps", "stair", 0, ((2, 7), (2, 8.5)), 1.5),)
    cells = Cells(0.2, *np.empty((4, 0), int))
    stage = Stage(layout, cells, lines, np.arange(3), np.full(3, 0.2), np.ones(3), (), (), {})
    frame = Frame(
        time=0.0,
        position=np.array(places, np.float32),
        velocity=np.zeros((3, 2)),
        heading=np.zeros(3),
        surface=np.zeros(3, int),
        state=np.array(states, np.uint8),
        traits={CARS: np.array([(*CAR, height, -np.pi / 2, 0.0)])},
        burning=np.empty(0, int),
        ignition_times=np.empty(0),
        line_states=np.array([steps]),
    )
    return Moment(layout, stage, frame)


def test_the_building_shows_its_directions_and_marked_areas(renderer, layout):
    picture = renderer.draw(Shot(Moment(layout), PLAN, SIZE))
    assert is_near(colour_at(picture, (10.68, 5, 0)), palette.MARKING)
    assert is_near(colour_at(picture, (4.9, 1.75, 0)), palette.MARKING)
    assert not is_near(colour_at(picture, (4.5, 1.75, 0)), palette.MARKING)
    along_ramp, along_steps = ([colour_at(picture, (x, y, 0))[0] for x in np.arange(2.3, 7, 0.1)] for y in (4.7, 7.7))
    assert np.diff(along_ramp).min() >= 0 > np.diff(along_steps).min()
    assert is_near(colour_at(picture, (*CAR, 0)), palette.LIFT)
    assert is_near(colour_at(picture, (17, 1.05, 0)), palette.REFUGE, 0.25)
    assert len(place_labels(picture.scene)) == 3
    for place, wanted in (((15, 10.6), ("lifts", "lift")), ((17, 2), ("refuges", "bay")), ((12, 2), ("zones", "hall"))):
        pixel = tuple(picture.scene.lens.project((*place, 0))[0][0])
        under = picking.floor_at(picture.scene.arrangement, picture.scene.lens, pixel)
        assert picking.object_at(picture.scene, under, 3) == wanted


def test_the_sheltered_are_drawn_with_their_aids_and_the_expected_are_not(renderer, layout):
    places = [(12, 8, 0), (13, 5, 0), (17, 6, 0)]
    shown = moment(layout, (State.EXPECTED, State.MOVING, State.SHELTERED), places, steps=LineState.CLOSED)
    picture = renderer.draw(Shot(shown, PLAN, SIZE))
    figures = picture.scene.figures
    assert (figures.people.tolist(), figures.rows[:, POSTURE].tolist()) == ([1, 2], [SEATED, IN_BED])
    assert is_near(colour_at(picture, (17.6, 6.4, 0)), figures.rows[1, 7:10])
    assert picking.person_at(picture.scene, tuple(picture.scene.lens.project((17.6, 6, 0))[0][0]), 1) == 2
    assert is_near(colour_at(picture, (1.95, 7.7, 0)), palette.CLOSED)
    assert set(State) - captions._unseen_states(shown.frame) == {*map(State, range(3)), State.BURNED, State.RIDING}


def test_riders_stay_in_their_car_between_storeys_that_are_pulled_apart(renderer, layout):
    places = [(CAR[0] + 0.5, CAR[1] + 0.7, 1.2)] * 3
    shown = moment(layout, (State.RIDING, State.RIDING, State.EVACUATED), places, 1.2)
    scene = SceneBuilder().build(Shot(shown, replace(PLAN, camera="orbit", storeys="apart"), SIZE))
    walker, wheelchair = scene.figures.positions
    height = 0.4 * scene.arrangement.on_floor((0, 0), 1)[0, 2]
    assert walker == pytest.approx((*places[0][:2], height))
    assert wheelchair == pytest.approx((CAR[0] + 0.34, CAR[1] + 0.29, height), abs=0.01)
    from_behind = replace(scene.shot, viewpoint=Viewpoint((*CAR, height), azimuth=180, elevation=10, span=8))
    picture = renderer.draw(from_behind)
    parked = renderer.draw(replace(from_behind, moment=moment(layout, [State.EVACUATED] * 3, places)))
    its_back = (CAR[0], CAR[1] + 0.9, height + 0.2)
    assert is_near(colour_at(picture, its_back), palette.LIFT, 0.3)
    assert not is_near(colour_at(parked, its_back), palette.LIFT, 0.3)


@pytest.mark.parametrize(("surface", "posture"), [(1, SEATED), (3, SEATED), (4, IN_EVACUATION_CHAIR)])
def test_a_wheelchair_gives_way_to_an_evacuation_chair_on_steps_only(layout, surface, posture):
    shown = moment(layout, [State.MOVING] * 3, [(4, 7.7, 1)] * 3)
    shown.frame.surface[1] = surface
    scene = SceneBuilder().build(Shot(shown, ViewSettings(), SIZE))
    assert scene.figures.rows[:, POSTURE].tolist() == [0, posture, IN_BED]


def test_those_bound_for_a_lift_or_a_refuge_are_not_coloured_as_lost(layout):
    shown, exits = moment(layout, [State.MOVING] * 3, [(12, 8, 0)] * 3), Legend("exit", "Exit", categories=("a", "b"))
    shown.frame.traits.update(exit=np.full(3, -1), task=np.array([Task.LIFT, Task.REFUGE, Task.NONE]))
    scene = SceneBuilder().build(Shot(replace(shown, stage=replace(shown.stage, colourings=(exits,))), PLAN, SIZE))
    wanted = np.array([palette.category_colour(2), palette.category_colour(3), palette.NO_VALUE])
    assert scene.figures.rows[:, 7:] == pytest.approx(wanted[:, :3])
    assert np.array([each.colour for each in captions._other_people(shown.frame, exits)]) == pytest.approx(wanted)


def test_the_alarm_is_captioned_from_its_time_on(renderer, layout):
    shown, settings = moment(layout, [State.MOVING] * 3, [(12, 8, 0)] * 3), replace(PLAN, captions=True)
    for alarm, is_red in ((None, False), (Alarm(1.0, "hall"), False), (Alarm(0.0, "hall"), True)):
        pixels = renderer.draw(Shot(replace(shown, alarm=alarm), settings, SIZE)).pixels
        assert is_near(pixels[60, 10, :3] / 255, palette.CLOSED) == is_red


def test_small_figures_in_a_crowd_look_like_the_exact_ones(renderer, layout, monkeypatch):
    def pixels(state, elevation):
        shown = moment(layout, (state, State.EVACUATED, State.EVACUATED), [(13, 5, 0)] * 3)
        shot = Shot(shown, PLAN, SIZE, Viewpoint((13, 5, 0), azimuth=40, elevation=elevation, span=20))
        return renderer.draw(shot).pixels.astype(int)

    for elevation in (15, 45, 90):
        quick, empty = pixels(State.MOVING, elevation), pixels(State.EVACUATED, elevation)
        with monkeypatch.context() as patch:
            patch.setattr(people, "_WALKERS_TO_SCALE", 0)
            exact = pixels(State.MOVING, elevation)
        assert 0 < np.abs(quick - exact).sum() < 0.15 * np.abs(exact - empty).sum()


def test_the_plan_chart_has_a_key_for_each(layout):
    keys = {text.get_text() for text in plan_figure(layout).legends[0].get_texts()}
    assert {"Stair", "Ramp", "Escalator", "One way", "Lift", "Zone", "Refuge"} <= keys
