"""The scenario that an accepted import gives: the storey with its people, its line underlay and its stairs."""

import shapely

from evac_studio.errors import InputError
from evac_studio.formats import merging
from evac_studio.formats.corrections.outcome import Outcome
from evac_studio.formats.corrections.storey import Placed, as_storey, with_line_underlay
from evac_studio.gui.editor.model.proposed_stairs import as_footprint, with_proposed_stairs
from evac_studio.gui.importing.pending import neighbour_of
from evac_studio.scenario.scenario import Scenario


def assembled(
    building: Scenario, outcome: Outcome, elevation: float | None, people: int
) -> tuple[Scenario, str, list[str]]:
    """With an `elevation`, the storey joins `building`. Also gives the storey's id, and notes."""
    placed = (
        Placed(outcome.scenario, merging.Placement(), [])
        if elevation is None
        else as_storey(building, outcome, elevation)
    )
    if people:
        placed = placed._replace(scenario=merging.with_people(placed.scenario, people))
    scenario, placement, notes = with_line_underlay(placed, outcome.uncorrected.lines, outcome.uncorrected.flights)
    storey = scenario.floors[-1]
    stairs = [shapely.transform(mark.shape, placement.apply) for mark in outcome.marks if mark.kind == "stair"]
    for stair in stairs if elevation is not None else ():
        neighbour = neighbour_of(building, storey.elevation)
        if neighbour.elevation == storey.elevation:
            raise InputError(f"A stair cannot lead to “{neighbour.id}” at the same height. Change the elevation.")
        scenario, _ = with_proposed_stairs(scenario, as_footprint(stair), [storey, neighbour])
    return scenario, storey.id, notes
