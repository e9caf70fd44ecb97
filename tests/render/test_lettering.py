"""Labels, legends and letters."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib import font_manager
from PIL import features

from evac_studio.render import palette
from evac_studio.render.lettering import captions, labels
from evac_studio.render.lettering.legends import Entry, key_card
from evac_studio.render.lettering.sprites import tag
from evac_studio.render.moment import Extras, FloorMap, Moment
from evac_studio.render.scene import picking
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.shots import SceneBuilder, Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.results.charts.fonts import OTHER_SCRIPTS
from evac_studio.simulation.annotations import Legend
from tests.render.samples import moment

SIZE = (640, 400)
BLACK = palette.colour("#000000")


def scene_of(shown, viewpoint=None, **settings):
    return SceneBuilder().build(Shot(shown, ViewSettings(**settings), SIZE, viewpoint))


@pytest.mark.parametrize(("storeys", "azimuth", "named"), [("stacked", 0, 2), ("stacked", 135, 0), ("single", 135, 2)])
def test_an_exit_behind_a_floor_has_no_label(recorded, storeys, azimuth, named):
    viewpoint = Viewpoint((10, 5, 0), azimuth=azimuth - 30, elevation=40, span=30)
    assert len(list(labels.exit_labels(scene_of(moment(recorded, 0), viewpoint, storeys=storeys)))) == named


@pytest.mark.parametrize("camera", ["top", "orbit"])
def test_what_lies_under_a_floor_is_neither_named_nor_picked(recorded, camera):
    for storeys, is_seen in (("stacked", False), ("single", True)):
        scene = scene_of(moment(recorded, 0), storeys=storeys, camera=camera)
        label = labels.Label(tag("10 s", 10, BLACK, palette.WHITE, 1.0), np.array([(10.0, 7.0, 0.0)]))
        assert len(labels.in_sight([label], scene.arrangement, scene.lens)[0].places) == is_seen
        pixel = scene.lens.project((7, 3, 1))[0][0]
        assert (picking.person_at(scene, pixel, 1) == 1) == is_seen


def test_a_label_at_the_pictures_edge_does_not_cover_its_exit(recorded):
    scene = scene_of(moment(recorded, 0), Viewpoint((14.2, 5, 0), span=10), storeys="single", camera="top")
    picture = np.zeros((SIZE[1], SIZE[0], 4), np.uint8)
    labels.stamp_labels(picture, scene.lens, list(labels.exit_labels(scene)), [])
    row = int(scene.lens.project((20, 5, 0))[0][0, 1])
    assert picture[:, -30:].any()
    assert not picture[row - 4 : row + 4, -30:].any()


@pytest.mark.skipif(not set(OTHER_SCRIPTS) & set(font_manager.get_font_names()), reason="no font has Chinese letters")
def test_letters_that_the_usual_font_lacks_come_from_another():
    east, west = (tag(f"Exit {letter} 1", 14, BLACK, palette.WHITE, 1.0) for letter in "東西")
    assert east.size == west.size
    assert not np.array_equal(east.colour, west.colour)


@pytest.mark.skipif(not features.check("raqm"), reason="Pillow cannot shape text here")
def test_hebrew_runs_from_right_to_left():
    small_then_tall = tag("יייללל", 20, BLACK, palette.WHITE, 1.0)
    ink = small_then_tall.colour[2:-2, 4:-4, 0] < 128
    left, right = np.array_split(ink.any(axis=0) * ink.sum(axis=0), 2)
    assert left.sum() > right.sum()


@pytest.mark.parametrize("room", [120, 300, 900])
def test_a_key_keeps_to_its_room(room):
    entries = tuple(Entry(f"gate-{number}", BLACK, "dot") for number in range(12))
    width, height = key_card("Exits", entries, palette.LIGHT, 1.0, room).size
    assert width <= room
    assert (height == 46) == (room == 900)


def test_a_map_without_values_says_so(recorded, monkeypatch):
    keys = []
    monkeypatch.setattr(captions, "key_card", lambda *given: keys.append(given[1][0].text) or key_card(*given))
    blank = FloorMap(Legend("margin", "Margin"), np.full(len(recorded.stage.cells.row), np.nan, np.float32))
    for floor_map in (blank, replace(blank, values=np.zeros_like(blank.values))):
        shown = Moment(recorded.stage.layout, recorded.stage, recorded.recording.frame(0), Extras(floor_map))
        captions.stamp_captions(np.zeros((SIZE[1], SIZE[0], 4), np.uint8), scene_of(shown))
    assert keys == ["nothing to show yet"]
