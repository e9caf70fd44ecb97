import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evac_studio.errors import InputError
from evac_studio.render.scene.camera import HOME, Lens, Viewpoint, fitted, lens_for
from evac_studio.render.video.director import along
from evac_studio.render.video.viewpoints import load_viewpoints, save_viewpoints

viewpoints = st.builds(
    Viewpoint,
    target=st.tuples(*[st.floats(-50, 50)] * 3),
    azimuth=st.floats(-360, 360),
    elevation=st.floats(35, 90),
    span=st.floats(5, 500),
    field_of_view=st.sampled_from([0.0, 18.0, 55.0]),
)


def test_from_the_top_north_is_up_and_the_picture_is_to_scale():
    pixels, scale = Lens(Viewpoint(span=20), (400, 200), 100).project([(0, 0, 0), (3, 0, 0), (0, 3, 2)])
    assert pixels == pytest.approx(np.array([(200, 100), (230, 100), (200, 70)]))
    assert scale == pytest.approx(10)


@given(viewpoints, st.tuples(st.floats(0, 400), st.floats(0, 300)))
def test_the_point_under_a_pixel_is_drawn_at_that_pixel(viewpoint, pixel):
    lens = Lens(viewpoint, (400, 300), 1e5)
    assert lens.project(lens.on_level(pixel, viewpoint.target[2]))[0][0] == pytest.approx(pixel, abs=1e-4)


@given(viewpoints, st.floats(0.5, 2))
def test_zooming_keeps_the_point_under_the_pointer(viewpoint, factor):
    about = Lens(viewpoint, (400, 300), 1e5).on_level((90, 200), viewpoint.target[2])
    after = Lens(viewpoint.zoomed(factor, about), (400, 300), 1e5)
    assert after.project(about)[0][0] == pytest.approx((90, 200), abs=1e-4)


@pytest.mark.parametrize("camera", HOME)
@pytest.mark.parametrize("extent", [(6, 4, 3), (700, 700, 3), (30, 30, 140), (300, 2, 3)])
def test_a_fitted_view_holds_everything_and_wastes_no_room(camera, extent):
    corners = np.array(list(np.ndindex(2, 2, 2))) * extent
    viewpoint = fitted(HOME[camera], corners.astype(float), (800, 600), (40, 50, 40, 70))
    pixels, scale = lens_for(viewpoint, (800, 600), corners).project(corners)
    assert (scale > 0).all()
    assert (pixels.min(axis=0) > (30, 40)).all()
    assert (pixels.max(axis=0) < (770, 540)).all()
    assert (np.ptp(pixels, axis=0) / (720, 480)).max() > 0.93


def test_a_path_passes_each_viewpoint_and_turns_the_short_way():
    stops = (Viewpoint(azimuth=350), Viewpoint((4, 0, 0), azimuth=10, span=80), Viewpoint((4, 4, 0)))
    assert [along(stops, share).target for share in (0, 0.5, 1)] == [each.target for each in stops]
    assert (along(stops, 0.25).azimuth, along(stops, 0.25).span) == pytest.approx((360, 40))


def test_viewpoints_survive_their_file(tmp_path):
    save_viewpoints(list(HOME.values()), tmp_path / "v.json")
    assert load_viewpoints(tmp_path / "v.json") == tuple(HOME.values())


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("[1", "Save them again"),
        ('{"format": 1, "viewpoints": [{"span": 0}]}', "Save them again"),
        ('{"format": 2}', "Update Evac Studio"),
    ],
)
def test_a_bad_viewpoints_file_is_explained(tmp_path, text, remedy):
    (tmp_path / "v.json").write_text(text)
    with pytest.raises(InputError, match=remedy):
        load_viewpoints(tmp_path / "v.json")
