"""Settings of knowledge, guides and relatives that would not do what their author expects."""

from collections.abc import Iterator

import numpy as np

from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.scenario import Model
from evac_studio.space.checks.places import about
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.placement import largest_radius
from evac_studio.space.problems import Problem


def problems(layout: Layout) -> Iterator[Problem]:
    scenario = layout.scenario
    for floor in scenario.floors:
        for crowd in floor.crowds:
            for message in (*_guides(crowd), *_relatives(crowd, scenario.model)):
                yield about("warning", message, floor.id, "crowds", crowd)


def _guides(crowd: Crowd) -> Iterator[str]:
    if crowd.role == "guide" and crowd.knows == () and crowd.exit is None:
        yield (
            f"The guides of crowd '{crowd.id}' know no exit, so they lead nobody until they have found one. "
            "Tick the exits that they know, or clear their role."
        )


def _relatives(crowd: Crowd, model: Model) -> Iterator[str]:
    if not crowd.pairs:
        return
    comfort, width = model.companions.comfort_distance, 2 * largest_radius(crowd)
    if comfort < 1.5 * width:
        yield (
            f"The relatives of crowd '{crowd.id}' are up to {width:.2f} m wide, and will hardly ever be within "
            f"{comfort:g} m of each other. Raise model.companions.comfort_distance."
        )
    if crowd.positions and model.companions.start_together:
        points = np.array(crowd.positions)
        gaps = np.linalg.norm(points[0::2] - points[1::2], axis=1)
        if gaps.max() > model.companions.voice_range:
            first = 2 * int(gaps.argmax()) + 1
            yield (
                f"Crowd '{crowd.id}' pairs its positions in their order, and numbers {first} and {first + 1} are "
                f"{gaps.max():.0f} m apart, out of earshot. They will first try to meet. If that is not meant, "
                "list relatives one after the other."
            )
