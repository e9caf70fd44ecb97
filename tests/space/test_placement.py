import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.placement import head_count, place, room_for
from evac_studio.space.topology.topology import build_topology
from tests.plans import box, floor, scenario

ROOM = box(0, 0, 8, 6)


def layout_of(*crowds, **rest):
    plan = floor(ROOM, crowds=[{"id": str(n), **c} for n, c in enumerate(crowds)], **rest)
    return build_topology(build_layout(scenario(plan)))


@settings(max_examples=15)
@given(seed=st.integers(0, 1000), share=st.floats(0, 1), radius=st.sampled_from([0.2, {"uniform": [0.15, 0.3]}]))
def test_as_many_as_are_said_to_fit_are_placed_without_overlap(seed, share, radius):
    def layout(count):
        crowds = [{"positions": [[1, 1]]}, {"polygon": box(5, 3, 8, 6), "count": 12}]
        return layout_of(
            *crowds, {"polygon": box(-1, -1, 9, 7), "count": count, "radius": radius}, walls=[[[4, 0], [3, 4]]]
        )

    count = round(share * room_for(layout(1000))["2"])
    bodies = np.concatenate(list(place(layout(count), seed).values()))
    first, second = np.triu_indices(len(bodies), 1)
    assert len(bodies) == 13 + count
    assert (pdist(bodies[:, :2]) >= bodies[first, 2] + bodies[second, 2] - 1e-9).all()
    walkable = layout(count).layout.floors[0].walkable
    assert shapely.contains_xy(walkable, *bodies[:, :2].T).all()
    assert (shapely.distance(walkable.boundary, shapely.points(bodies[:, :2])) > bodies[:, 2] - 0.005).all()


def test_sparse_crowds_are_spread_evenly():
    layout = layout_of({"polygon": ROOM, "count": 30})
    points = np.concatenate([place(layout, seed)["0"] for seed in range(40)])
    counts = np.histogram2d(points[:, 0], points[:, 1], bins=2, range=[[0, 8], [0, 6]])[0]
    assert counts.ravel() == pytest.approx([300] * 4, rel=0.15)


def test_density_counts_the_walkable_part_of_the_polygon():
    layout = layout_of({"polygon": box(-5, 0, 8, 6), "density": 0.5}, obstacles=[box(0, 0, 2, 4)]).layout
    assert head_count(layout, 0, layout.floors[0].floor.crowds[0]) == 20


def test_a_seat_row_holds_a_person_for_each_body_width():
    layout = layout_of({"polygon": box(0, 0, 8, 0.45), "count": 100}, obstacles=[box(0, 0.45, 8, 1)])
    assert 16 <= room_for(layout)["0"] <= 20
