import pytest

from evac_studio.scenario.files import parse
from evac_studio.space.checks import find_problems

OUTLINE = [[0, 0], [30, 0], [30, 12], [0, 12]]
PARTITION, OUTER_WALL = {"points": [[10, 0], [10, 12]]}, {"points": [*OUTLINE, OUTLINE[0]]}


@pytest.mark.parametrize(
    ("line", "walls", "faults"),
    [
        ([[8, 6], [12, 7]], [PARTITION], ["crosses a wall"]),
        ([[2, 9], [28, 2]], [PARTITION, OUTER_WALL], ["crosses a wall", "26.9 m wide"]),
        ([[3, 0], [22, 0]], [], ["19.0 m wide"]),
        ([[30, 0], [30, 12]], [OUTER_WALL], ["12.0 m wide"]),
        ([[30, 0], [30, 12]], [], []),
        ([[10, 4], [10, 6]], [PARTITION], []),
        ([[8, 0], [10.05, 0]], [PARTITION, OUTER_WALL], []),
        ([[14, 0], [20, 0]], [OUTER_WALL], []),
    ],
)
def test_an_exit_that_crosses_a_wall_or_is_implausibly_wide(line, walls, faults):
    floor = {"areas": [{"polygon": OUTLINE}], "walls": walls, "exits": [{"id": "way", "line": line}]}
    found = [each for each in find_problems(parse({"format": 1, "floors": [floor]})) if "Exit 'way'" in each.message]
    assert len(found) == len(faults)
    assert all(fault in each.message and each.severity == "warning" for fault, each in zip(faults, found, strict=True))
