"""The whole import of a file, as the command and the window do it by default."""

import numpy as np
import shapely

from evac_studio.formats.plans.convert import convert
from evac_studio.formats.plans.layer_roles import propose
from evac_studio.formats.readers.files import read_drawing
from evac_studio.space.geometry.layout import build_layout


def imported(path, gap_exits=False, **roles):
    drawing = read_drawing(path)
    proposal = propose(drawing)
    return convert(drawing, proposal.roles | roles, proposal.scale.metres_per_unit, gap_exits=gap_exits)


def walkable(converted):
    """In the scenario's own coordinates."""
    layout = build_layout(converted.scenario)
    return shapely.transform(layout.floors[0].walkable, lambda points: points + layout.origin)


def size(converted):
    return np.ptp(np.reshape(walkable(converted).bounds, (2, 2)), axis=0)
