"""One storey out of a sheet that holds several."""

from dataclasses import replace

import numpy as np
import shapely

from evac_studio.formats.corrections.choices import Bounds
from evac_studio.formats.drawing import Drawing, Layer
from evac_studio.formats.plans.segments import as_array, of_dimension


def framed(drawing: Drawing, frame: Bounds) -> Drawing:
    """Shapes that cross the frame are cut at it. Layers that are left empty go."""
    box, skipped, layers = shapely.box(*frame), drawing.skipped.copy(), {}
    shapely.prepare(box)
    cut = 0
    for name, layer in drawing.layers.items():
        shapes = as_array(layer.shapes)
        meets, is_whole = shapely.intersects(box, shapes), shapely.covers(box, shapes)
        skipped["shapes outside the frame"] += int((~meets).sum())
        cut += int((meets & ~is_whole).sum())
        kept: Layer = replace(layer, shapes=[], settings={})
        for index in np.flatnonzero(meets).tolist():
            for part in [shapes[index]] if is_whole[index] else _clipped(shapes[index], box):
                kept.add(part, layer.settings.get(index))
        if kept.shapes:
            layers[name] = kept
    notes = [f"The frame cuts through {cut:,} of the shapes. Check that it holds the whole storey."] if cut else []
    return replace(drawing, layers=layers, skipped=skipped, notes=[*drawing.notes, *notes])


def _clipped(shape: shapely.Geometry, box: shapely.Polygon) -> list[shapely.Geometry]:
    dimension = int(shapely.get_dimensions(shape))
    parts = of_dimension([shapely.make_valid(shape) & box], dimension)
    # An area stays one shape, or each piece would get its whole head count.
    return [shapely.multipolygons(parts)] if dimension == 2 and len(parts) > 1 else list(parts)
