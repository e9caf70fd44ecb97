"""What pictures show, read from their pixels."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

from evac_studio.render import palette
from evac_studio.render.graphics import GraphicsError
from evac_studio.render.moment import Extras, FloorMap, Moment
from evac_studio.render.renderer import Renderer
from evac_studio.render.replay import offered_maps
from evac_studio.render.scene import picking
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.figures import colouring_of
from evac_studio.render.scene.shots import Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.render.wording import clock
from evac_studio.simulation.annotations import Inspection, Legend, Strokes, Table
from evac_studio.simulation.frames import LineState, State
from evac_studio.space.geometry.layout import build_layout
from tests.plans import box, floor, moved, random_building, scenario
from tests.render.samples import colour_at, is_near, moment, two_storeys

SIZE = (640, 400)
PLAN = ViewSettings(camera="top", storeys="single", floor="ground", labels=False, captions=False, colouring="crowd")


def is_fiery(colour):
    return colour[0] > colour[2] + 0.08 and colour[2] < 0.6


@pytest.mark.parametrize("theme", [palette.LIGHT, palette.DARK])
def test_walls_have_openings_and_the_outline_is_a_wall(renderer, theme):
    settings = replace(PLAN, dark=theme is palette.DARK)
    picture = renderer.draw(Shot(Moment(build_layout(two_storeys())), settings, SIZE))
    assert is_near(colour_at(picture, (12, 2, 0)), theme.wall_top)
    assert is_near(colour_at(picture, (3, -0.09, 0)), theme.wall_top)
    assert is_near(colour_at(picture, (12, 4.5, 0)), theme.door)
    assert is_near(colour_at(picture, (15, 3, 0)), theme.floor)


def test_a_full_wall_has_a_doorway_to_look_through(renderer):
    level = Viewpoint((12, 4.6, 1.2), azimuth=270, elevation=20, span=5)
    settings = replace(PLAN, low_walls=False)
    picture = renderer.draw(Shot(Moment(build_layout(two_storeys())), settings, SIZE, level))
    assert is_near(colour_at(picture, (12, 4.6, 1.0)), palette.LIGHT.floor)
    assert not is_near(colour_at(picture, (12, 4.6, 2.4)), palette.LIGHT.floor)
    assert not is_near(colour_at(picture, (12, 3.0, 1.0)), palette.LIGHT.floor)


def test_an_exit_shows_whether_it_is_open_closed_or_burned(renderer, recorded):
    burned = np.full(len(recorded.stage.lines), LineState.BURNED, np.uint8)
    moments = (moment(recorded, 0), moment(recorded, 6), moment(recorded, 6, line_states=burned))
    for shown, wanted in zip(moments, (palette.EXIT, palette.CLOSED, palette.BURNED), strict=True):
        assert is_near(colour_at(renderer.draw(Shot(shown, PLAN, SIZE)), (9.1, -1.1, 0)), wanted)


def test_people_are_drawn_and_picked_where_they_are_until_they_leave(renderer, recorded):
    shown = moment(recorded, 3)
    picture = renderer.draw(Shot(shown, replace(PLAN, camera="orbit"), SIZE))
    for person in (0, 1):
        chest = shown.frame.position[person] + (0, 0, 1.15)
        red, _, blue = colour_at(picture, chest)
        assert blue > red + 0.4
        assert picture.scene.figures.at_pixel(picture.scene.lens, picture.scene.lens.project(chest)[0][0], 2) == person
    assert picture.scene.figures.at_pixel(picture.scene.lens, (5, 5), 8) is None
    gone = moment(recorded, 3, state=np.full_like(shown.frame.state, State.EVACUATED))
    assert colour_at(renderer.draw(Shot(gone, replace(PLAN, camera="orbit"), SIZE)), chest).min() > 0.6


@pytest.mark.parametrize(("heading", "wider"), [(0.0, 0), (np.pi / 2, 1)])
def test_shoulders_lie_across_the_heading(renderer, recorded, heading, wider):
    start = recorded.recording.frame(0)
    shown = moment(recorded, 0, heading=np.full_like(start.heading, heading))
    pixels = renderer.draw(Shot(shown, PLAN, (200, 200), Viewpoint((3, 2, 0), span=2))).pixels.astype(int)
    extent = np.ptp(np.argwhere(pixels[..., 2] > pixels[..., 0] + 80), axis=0)
    assert extent[wider] > 1.4 * extent[1 - wider]


def test_fire_grows_and_shrinks_again_in_replay(renderer, recorded):
    burning = [
        is_fiery(colour_at(renderer.draw(Shot(moment(recorded, t), PLAN, SIZE)), (17, 7.9, 0))) for t in (1, 12, 1)
    ]
    assert burning == [False, True, False]


@pytest.mark.parametrize(("azimuth", "elevation", "span"), [(30, 50, 25), (200, 10, 2), (100, 89, 6)])
def test_no_embers_are_cut_off_by_drawing_only_round_the_fire(
    renderer, recorded, monkeypatch, azimuth, elevation, span
):
    view = Viewpoint((17, 7.9, 0), azimuth=azimuth, elevation=elevation, span=span)
    shot = Shot(moment(recorded, 12), replace(PLAN, camera="orbit"), SIZE, view)
    clipped = renderer.draw(shot).pixels
    monkeypatch.setattr("evac_studio.render.layers.fire.within", lambda *_: nullcontext())
    assert np.array_equal(renderer.draw(shot).pixels, clipped)


def test_a_map_has_its_legends_colours_and_contours_at_their_levels(renderer, recorded):
    cells, legend = recorded.stage.cells, Legend("east", "East", "m", high=20, contours=(15.0,))
    values = np.where(cells.row * cells.size > 2, (cells.column + 0.5) * cells.size, np.nan).astype(np.float32)
    picture = renderer.draw(Shot(moment(recorded, 0, Extras(FloorMap(legend, values))), PLAN, SIZE))
    for x in (1.0, 10.0, 18.5):
        *ink, opacity = palette.colours_of(legend, np.array([x]), on_floor=True)[0]
        wanted = opacity * np.array(ink) + (1 - opacity) * np.array(palette.LIGHT.floor[:3])
        assert is_near(colour_at(picture, (x, 5, 0)), wanted)
    assert is_near(colour_at(picture, (15, 1, 0)), palette.LIGHT.floor)
    across = np.arange(14, 16, 0.02)
    assert across[np.argmin([colour_at(picture, (x, 5, 0)).sum() for x in across])] == pytest.approx(15, abs=0.06)


def test_a_models_strokes_are_drawn_on_their_own_storey_only(renderer, recorded):
    def line(y, surface):
        points = np.array([(1, y, 3 * surface), (9, y, 3 * surface)], np.float32)
        return Strokes("Any", points, np.full(2, surface, np.int32), colour=2, width=6)

    picture = renderer.draw(Shot(moment(recorded, 0, Extras(strokes=(line(5, 0), line(6, 1)))), PLAN, SIZE))
    assert is_near(colour_at(picture, (5, 5, 0)), palette.category_colour(2), 0.15)
    assert is_near(colour_at(picture, (5, 6, 0)), palette.LIGHT.floor)


@pytest.mark.parametrize("count", [1, 7, 200])
def test_a_dashed_line_has_gaps_however_short_its_pieces(renderer, recorded, count):
    ends = np.repeat(np.linspace(1, 9, count + 1), 2)[1:-1]
    points = np.column_stack([ends, np.full_like(ends, 5), 0 * ends]).astype(np.float32)
    line = Strokes("Any", points, np.zeros(len(ends), np.int32), colour=2, dashed=True)
    picture = renderer.draw(Shot(moment(recorded, 0, Extras(strokes=(line,))), PLAN, SIZE))
    (left, row), (right, _) = picture.scene.lens.project(points[[0, -1]])[0].astype(int)
    inked = picture.pixels[row - 2 : row + 4, left:right, 1].min(axis=0) < 225
    assert np.count_nonzero(np.diff(inked)) / 2 == pytest.approx((right - left) / 13, abs=1.5)


@pytest.mark.parametrize("colouring", ["exit", "state"])
def test_routes_have_their_exits_colours_only_if_people_do(renderer, recorded, colouring):
    exits = next(each for each in recorded.stage.colourings if each.key == "exit")
    points = np.array([(1, 5, 0), (9, 5, 0)], np.float32)
    route = Strokes("Routes", points, np.zeros(2, np.int32), width=6, legend=exits, values=np.ones(2, np.float32))
    shot = Shot(moment(recorded, 0, Extras(strokes=(route,))), replace(PLAN, colouring=colouring), SIZE)
    wanted = palette.category_colour(1) if colouring == "exit" else palette.LIGHT.muted
    assert is_near(colour_at(renderer.draw(shot), (5, 5, 0)), wanted, 0.15)


@pytest.mark.parametrize(
    ("exits", "crowd", "model", "wanted"),
    [
        (2, {}, {}, "exit"),
        (1, {}, {}, "speed"),
        (1, {"pairs": True}, {}, "role"),
        (2, {}, {"perception": {}}, "knowledge"),
    ],
)
def test_the_window_starts_with_a_colouring_that_tells_people_apart(recorded, exits, crowd, model, wanted):
    room = floor(box(0, 0, 8, 6), crowds=[{"positions": [[1, 1], [2, 2]]} | crowd])
    offered = (
        *(Legend(key, key) for key in ("speed", "knowledge", "role")),
        Legend("exit", "", categories=("",) * exits),
    )
    stage = replace(recorded.stage, layout=build_layout(scenario(room, **model)), colourings=offered)
    assert (colouring_of(stage, None).key, colouring_of(stage, "role").key) == (wanted, "role")
    assert "safety_margin" not in [each.key for each in offered_maps(stage)]


@pytest.mark.parametrize("theme", [palette.LIGHT, palette.DARK])
def test_every_step_of_a_maps_scale_can_be_told_from_the_next(theme):
    bands = palette.scale_colours(Legend("level", "Level", "Fruin", tuple("ABCDEF")), on_floor=True)
    seen = bands[:, 3:] * bands[:, :3] + (1 - bands[:, 3:]) * theme.floor[:3]
    assert np.linalg.norm(np.diff(seen, axis=0), axis=1).min() > 0.12


def test_what_is_kept_between_pictures_never_shows(renderer, recorded):
    """Each step changes one thing. Its picture must be that of a renderer that has drawn nothing before."""
    legend = Legend("row", "Row", high=50, contours=(20.0,))
    extras = Extras(FloorMap(legend, recorded.stage.cells.row.astype(np.float32)))
    shot = Shot(moment(recorded, 12), ViewSettings(), (320, 200), draft=True)
    renderer.draw(shot)
    for change in (
        {"draft": False},
        {"moment": moment(recorded, 2, extras)},
        {"settings": ViewSettings(dark=True, low_walls=False, storeys="side_by_side", person=1)},
        {"moment": moment(recorded, 2), "selection": (("doors", "middle"),)},
        {"moment": Moment(build_layout(two_storeys())), "size": (300, 220)},
    ):
        shot = replace(shot, **change)
        with Renderer() as fresh:
            wanted = fresh.draw(shot).pixels
        assert np.array_equal(renderer.draw(shot).pixels, wanted), change


def test_any_text_fits_in_the_smallest_picture(renderer, recorded):
    text = "<b>Straße 東 & " + "x" * 200
    found = Inspection(((text, text),), (Table(text, (text, text), ((text, text),) * 30, 29), Table("", (), ())))
    extras = Extras(
        FloorMap(Legend("k", text, text, (text,) * 40), recorded.stage.cells.row.astype(np.float32)), (), 0, found
    )
    picture = renderer.draw(
        Shot(moment(recorded, 1, extras), ViewSettings(person=0), (64, 64), scale=0.8, person_card=True)
    )
    assert picture.pixels.shape == (64, 64, 4)
    assert (picture.pixels[..., 3] == 255).all()


def test_unfinished_and_unusual_drawings_are_drawn(renderer):
    room = floor(box(0, 0, 8, 6), exits={"out": [[8, 2], [8, 3]]}, crowds=[{"polygon": box(0, 0, 8, 6), "density": 1}])
    drawings = [
        scenario({"walls": [{"points": [[0, 0], [5, 0]], "thickness": 0}]}),
        scenario({"exits": [{"line": [[0, 0], [1, 0]]}], "fires": [{"position": [3, 3]}]}),
        scenario(moved(room, 33, 32_000_000, 5_600_000), {"elevation": 3}),
        scenario({"obstacles": [{"polygon": box(0, 0, 2, 2)}], "crowds": [{"positions": []}]}),
        *(scenario(*floors, stairs=stairs) for floors, stairs in map(random_building, range(3))),
    ]
    for number, drawing in enumerate(drawings):
        pixels = renderer.draw(Shot(Moment(build_layout(drawing)), ViewSettings(), (320, 200))).pixels
        assert len(np.unique(pixels.reshape(-1, 4), axis=0)) > 5, number


@pytest.mark.parametrize(
    ("floor_index", "point", "wanted"),
    [(0, (12, 4.6), ("doors", "middle")), (0, (17, 9), ("fires", "bin")), (1, (15, 5), ("crowds", "visitors"))],
)
def test_objects_are_picked_on_the_right_storey(renderer, floor_index, point, wanted):
    scene = renderer.draw(Shot(Moment(build_layout(two_storeys())), ViewSettings(), SIZE)).scene
    pixel = scene.lens.project(scene.arrangement.on_floor(point, floor_index))[0][0]
    under = picking.floor_at(scene.arrangement, scene.lens, pixel)
    assert (under.floor, picking.object_at(scene, under, 3)) == (floor_index, wanted)


def test_a_context_that_does_not_work_gives_a_remedy():
    class Broken:
        def make_current(self):
            raise RuntimeError("no driver")

        def close(self):
            pass

    with pytest.raises(GraphicsError, match=r"no driver.*CSV results work without it"):
        Renderer(Broken)


@pytest.mark.parametrize(("seconds", "text"), [(0, "0:00.0"), (59.99, "0:59.9"), (65.3, "1:05.3"), (3725, "1:02:05.0")])
def test_the_clock(seconds, text):
    assert clock(seconds) == text
