"""The parts of the property panel: what each shows of the document, and how an edit gets back into it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, pairwise, starmap
from typing import Any

from evac_studio.gui.core.document import Document, Ref
from evac_studio.gui.editor.model import edits, reshaping
from evac_studio.gui.editor.model.outlines import as_geometry, bounds_of
from evac_studio.gui.editor.model.sheet import OVERLAID
from evac_studio.gui.editor.model.storeys import with_landings_refitted
from evac_studio.gui.editor.panels.crowd_sections import crowd_sections
from evac_studio.gui.editor.panels.lift_sections import lift_sections
from evac_studio.gui.editor.panels.section import Section
from evac_studio.gui.editor.panels.way_sections import door_sections, flight_sections
from evac_studio.gui.editor.workbench import Workbench
from evac_studio.gui.forms.field import Commit, Update
from evac_studio.gui.toolkit.numbers import metres
from evac_studio.phrases import counted
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.building import Area, Floor, Stair
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.fire import Fire
from evac_studio.scenario.landings import landings
from evac_studio.scenario.presets import DESIGN_FIRES
from evac_studio.scenario.scenario import Model, Run, Scenario
from evac_studio.scenario.shapes import Coordinate, Named
from evac_studio.scenario.workspace import Underlay
from evac_studio.space.geometry.staircases import widened

_LINES = ("doors", "exits", "counters", "stairs", "windows", "lifts")
# For the kinds that show more below their width than their plain settings.
_BELOW_WIDTH: dict[str, Callable[[Scenario, list[Any], Commit], list[Section]]] = {
    "doors": door_sections,
    "stairs": flight_sections,
    "lifts": lift_sections,
}
_OF_FLAMES = ("id", "starts_at", "spread_speed")


class Width(Frozen):
    width: Number = setting(
        1.0,
        "Width",
        "The clear width. It changes about the middle, but a turning staircase grows outward.",
        unit="m",
        within=(0.05, 1e3),
    )


class DesignFire(Frozen):
    design_fire: str | None = setting(None, "Preset", "Sets the growth and the yields, by the use of the room.")


class Place(Frozen):
    x: Coordinate = setting(0.0, "x", "Of the lower left corner. Another value moves it east or west.", unit="m")
    y: Coordinate = setting(0.0, "y", "Of the lower left corner. Another value moves it north or south.", unit="m")


def sections(bench: Workbench) -> Iterator[Section]:
    document = bench.document
    if not document.selection:
        yield from _scenario_sections(document)
        return
    by_kind: dict[str, list[Ref]] = {}
    for ref in document.selection:
        by_kind.setdefault(ref.kind, []).append(ref)
    # A staircase is known by its flights, and a room by its wall.
    if "stairs" in by_kind and (areas := by_kind.pop("areas", None)):
        carried = {edits.ref_of(area) for _, area in _selected_landings(document)}
        by_kind |= {"areas": rest} if (rest := [ref for ref in areas if ref not in carried]) else {}
    for kind in sorted(by_kind, key=lambda kind: kind == "areas"):
        yield from _object_sections(bench, kind, by_kind[kind])
    yield from _place_section(bench) + _underlay_sections(bench)


def _scenario_sections(document: Document) -> list[Section]:
    def commit(text: str, key: str) -> Commit:
        return lambda update: document.edit(
            text, document.scenario.changed(**{key: update(getattr(document.scenario, key))})
        )

    scenario = document.scenario
    unused = () if scenario.model.smoke else ("tenability",)
    return [
        Section("Scenario", Scenario, [scenario], lambda update: document.edit("Describe scenario", update(scenario))),
        Section("Models", Model, [scenario.model], commit("Change models", "model"), hidden=unused),
        Section("Run", Run, [scenario.run], commit("Change run settings", "run")),
    ]


def _object_sections(bench: Workbench, kind: str, refs: list[Ref]) -> list[Section]:
    document = bench.document
    items = list(map(document.items.__getitem__, refs))

    def commit(change: Callable[[Any], Named]) -> None:
        changes = bench.worked_out(lambda: dict(zip(refs, map(change, items), strict=True)), len(refs))
        renamed = {ref: edits.ref_of(item) for ref, item in changes.items()}
        document.edit(
            f"Change {edits.describe(refs)}",
            with_landings_refitted(document.scenario, edits.replaced(document.scenario, changes)),
            select=[renamed.get(ref, ref) for ref in document.selection],
            floor=renamed.get(Ref("floors", document.floor_id), Ref("floors", document.floor_id)).id,
        )

    skip = ("id",) * (len(items) > 1)
    title = _flights_title(document, items) if kind == "stairs" else edits.describe(refs)
    section = Section(title[0].upper() + title[1:], type(items[0]), items, commit, skip, _facts(document, items))
    if kind == "fires":
        of_smoke = tuple(key for key in Fire.settings() if key not in _OF_FLAMES)
        return [
            replace(section, skip=skip + of_smoke),
            _design_fire_section(items, commit),
            Section("", Fire, items, commit, _OF_FLAMES),
        ]
    if kind == "crowds":
        return crowd_sections(document.scenario, section)
    if kind not in _LINES:
        return [section]
    # The width is what matters most about a way, so it follows the name.
    others = tuple(key for key in section.kind.settings() if key != "id")
    plain = [Section("", section.kind, items, commit, ("id",))]
    rest = _BELOW_WIDTH[kind](document.scenario, items, commit) if kind in _BELOW_WIDTH else plain
    width = [] if bench.sheet.locked.intersection(refs) else [_width_section(bench, items)]
    return [replace(section, skip=skip + others), *width, *rest]


def _flights_title(document: Document, flights: list[Any]) -> str:
    kinds = {flight.kind for flight in flights}
    word = kinds.pop() if len(kinds) == 1 else "flight"
    if len(_selected_landings(document)) == 1:
        return "ramp" if word == "ramp" else "staircase"
    return word if len(flights) == 1 else counted(len(flights), word)


def _design_fire_section(fires: list[Any], commit: Commit) -> Section:
    def preset_of(fire: Fire) -> DesignFire:
        fits = (title for title, preset in DESIGN_FIRES.items() if fire.changed(**preset.value) == fire)
        return DesignFire(design_fire=next(fits, None))

    def choose(update: Update) -> None:
        commit(lambda old: old.changed(**DESIGN_FIRES[update(DesignFire()).design_fire].value))

    return Section("Design fire", DesignFire, list(map(preset_of, fires)), choose)


def _selected_landings(document: Document) -> list[tuple[str, Area]]:
    """Each with the id of its floor."""
    selected = set(document.selection)
    floors = landings(document.scenario).values()
    return [(floor.id, area) for floor in floors for area in floor.areas if edits.ref_of(area) in selected]


def _width_section(bench: Workbench, items: list[Any]) -> Section:
    def commit(update: Update) -> None:
        width = update(_width(items[0])).width
        if isinstance(items[0], Stair):
            changed = widened(items, _selected_landings(bench.document), width)
        else:
            changed = [reshaping.with_width(item, width) for item in items]
        bench.change(
            f"Change {edits.describe(map(edits.ref_of, items))}", {edits.ref_of(item): item for item in changed}
        )

    return Section("", Width, list(map(_width, items)), commit)


def _width(item: Named) -> Width:
    return Width.model_construct(width=round(reshaping.line_width(item), 4))


def _facts(document: Document, items: list[Named]) -> str:
    """What follows from the drawing: a length, an area, a slope."""
    first = items[0]
    if isinstance(first, Stair):
        return _stair_facts(document.scenario, first) if len(items) == 1 else _flights_facts(document.scenario, items)
    if isinstance(first, Crowd) and first.positions is not None:
        return f"{sum(len(item.vertices()) for item in items):,} people at given positions" if len(items) == 1 else ""
    kind = edits.ref_of(first).kind
    if kind == "walls":
        return (
            f"{metres(sum(starmap(math.dist, chain.from_iterable(pairwise(item.vertices()) for item in items))))} long"
        )
    if kind in ("areas", "obstacles", *OVERLAID):
        return f"{sum(as_geometry(item).area for item in items):,.1f} m²"
    return ""


def _stair_facts(scenario: Scenario, stair: Stair) -> str:
    if not stair.end:
        return f"From {stair.start.floor} off the plan"
    rise = abs(scenario.floor(stair.end.floor).elevation - scenario.floor(stair.start.floor).elevation)
    run = as_geometry(stair).area / reshaping.line_width(stair)
    slope = math.degrees(math.atan2(rise, run))
    gradient = f", 1 in {run / rise:.3g}" if stair.kind == "ramp" and rise else ""
    return f"{metres(rise)} high, {metres(run)} long, {slope:.0f}°{gradient}"


def _flights_facts(scenario: Scenario, flights: list[Any]) -> str:
    heights = [scenario.floor(end.floor).elevation for flight in flights for end in flight.ends]
    return f"{len(flights):,} flights, from {metres(min(heights))} to {metres(max(heights))}"


def _place_section(bench: Workbench) -> list[Section]:
    items = bench.selected()
    if not (bounds := bounds_of(items.values())):
        return []
    place = Place.model_construct(x=bounds[0], y=bounds[1])

    def commit(update: Update) -> None:
        new = update(place)
        bench.transform("Move", reshaping.shift(new.x - place.x, new.y - place.y))

    return [Section("Position", Place, [place], commit)]


def _underlay_sections(bench: Workbench) -> list[Section]:
    ref = bench.document.selection[0]
    floor = bench.document.items[ref]
    if len(bench.document.selection) > 1 or not (isinstance(floor, Floor) and (underlay := floor.underlay)):
        return []
    place = Place.model_construct(x=underlay.position[0], y=underlay.position[1])

    def commit(update: Update) -> None:
        bench.change("Change underlay", {ref: floor.changed(underlay=update(underlay))})

    def move(update: Update) -> None:
        new = update(place)
        commit(lambda old: old.changed(position=(new.x, new.y)))

    return [Section("Underlay", Underlay, [underlay], commit), Section("", Place, [place], move)]
