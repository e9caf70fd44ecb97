"""What frames a picture: title, clock and counts at the top, legends at the bottom."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from evac_studio.render import palette, wording
from evac_studio.render.lettering.legends import Entry, key_card, legend_card, person_card
from evac_studio.render.lettering.sprites import Box, Panel, Sprite, elided, tag, text_width
from evac_studio.render.moment import Moment
from evac_studio.render.palette import Theme
from evac_studio.render.scene.figures import other_goals
from evac_studio.render.scene.shots import Scene
from evac_studio.simulation.annotations import Legend, Strokes
from evac_studio.simulation.frames import CARS, Frame, State, is_on_floor

_EDGE = 8.0
_GAP = 6.0


def stamp_captions(picture: NDArray[np.uint8], scene: Scene) -> list[Box]:
    """Returns the boxes that they cover."""
    shot, theme = scene.shot, scene.theme
    moment, scale = shot.moment, shot.scale
    height, width = picture.shape[:2]
    room = width / scale - 2 * _EDGE
    placed = list(_header(moment, shot.speed, theme, scale, room))
    placed += _along_bottom(list(_legends(scene, room)), (width, height), scale)
    if shot.person_card and (found := moment.extras.inspection) and moment.extras.person is not None:
        card = person_card(f"Person {moment.extras.person}", found.facts, found.tables, theme, scale)
        placed.append((card, width - card.size[0] - _EDGE * scale, _EDGE * scale))
    for sprite, left, top in placed:
        sprite.stamp(picture, left, top)
    return [(left, top, left + sprite.size[0], top + sprite.size[1]) for sprite, left, top in placed]


def _header(
    moment: Moment, speed: float, theme: Theme, scale: float, room: float
) -> Iterator[tuple[Sprite, float, float]]:
    if moment.frame is None:
        return
    clock = _clock_card(wording.clock(moment.frame.time), "" if speed == 1 else f"{speed:g}×", theme, scale)
    yield clock, _EDGE * scale, _EDGE * scale
    outcomes, expected = moment.frame.outcomes(), int(np.count_nonzero(moment.frame.state == State.EXPECTED))
    outcomes |= {"remaining": outcomes["remaining"] - expected, "expected": expected}
    counts = tuple((name, count) for name, count in outcomes.items() if count or name == "evacuated")
    room -= clock.size[0] / scale + _GAP
    yield (
        _counts_card(moment.layout.scenario.name, counts, theme, scale, room),
        (_EDGE + _GAP) * scale + clock.size[0],
        _EDGE * scale,
    )
    if alarm := _alarm_tag(moment, moment.frame, theme, scale):
        yield alarm, _EDGE * scale, (_EDGE + _GAP) * scale + clock.size[1]


def _alarm_tag(moment: Moment, frame: Frame, theme: Theme, scale: float) -> Sprite | None:
    """It says why people still sit in a burning building, and from when their delays count."""
    if moment.alarm and moment.alarm.time <= frame.time + 1e-6:
        text = f"Alarm at {wording.clock(moment.alarm.time).removesuffix('.0')} · {moment.alarm.detector}"
        return tag(text, 11, palette.WHITE, palette.CLOSED, scale, bold=True, ems=28)
    floors = moment.layout.scenario.floors
    has_detectors = frame.air is not None and any(sensor.alarm for floor in floors for sensor in floor.sensors)
    if moment.alarm or (has_detectors and any(floor.fires for floor in floors)):
        return tag("No alarm yet", 11, theme.muted, theme.card, scale, bold=True)
    return None


@lru_cache(maxsize=2)
def _clock_card(text: str, speed: str, theme: Theme, scale: float) -> Sprite:
    width = text_width(text, 18, scale, bold=True) + 20
    panel = Panel.card(width + (text_width(speed, 11, scale) + 6 if speed else 0), 38, scale, theme)
    panel.text(width - 4, 21, speed, 11, theme.muted)
    panel.text(10, 19, text, 18, theme.text, bold=True)
    return panel.sprite()


@lru_cache(maxsize=2)
def _counts_card(title: str, counts: tuple[tuple[str, int], ...], theme: Theme, scale: float, room: float) -> Sprite:
    found, words = dict(counts), wording.SHORT_OUTCOMES | {"expected": "yet to arrive"}
    text = " · ".join(f"{found[name]:,} {word}" for name, word in words.items() if name in found)
    title, text = elided(title, room - 18, 11, scale, bold=True), elided(text, room - 18, 10.5, scale)
    # In steps, so that the card does not twitch with every count.
    width = max(text_width(title, 11, scale, bold=True), -(-text_width(text, 10.5, scale) // 20) * 20) + 18
    panel = Panel.card(min(width, room), 38, scale, theme)
    panel.text(9, 12, title, 11, theme.text, bold=True)
    panel.text(9, 27, text, 10.5, theme.muted)
    return panel.sprite()


def _legends(scene: Scene, room: float) -> Iterator[Sprite]:
    moment, colouring, theme, scale = scene.shot.moment, scene.colouring, scene.theme, scene.shot.scale
    extras = moment.extras
    if extras.floor_map and extras.floor_map.is_blank:
        nothing = (Entry("nothing to show yet", theme.muted, "none"),)
        yield key_card(extras.floor_map.legend.title, nothing, theme, scale, room)
    elif extras.floor_map:
        yield legend_card(extras.floor_map.legend, "floor", (), theme, scale, room)
    if colouring and moment.frame:
        unseen = _unseen_states(moment.frame) if colouring.key == "state" else frozenset()
        yield legend_card(colouring, "people", _other_people(moment.frame, colouring), theme, scale, room, unseen)
    inspected = extras.inspection.strokes if extras.inspection else ()
    strokes = [each for each in scene.overlays + inspected if len(each.points)]
    keyed = [each.legend for each in strokes if each.legend and each.values is not None]
    for legend in dict.fromkeys(keyed):
        if colouring is None or replace(legend, title=colouring.title) != colouring:
            yield legend_card(legend, "lines", (), theme, scale, room)
    plain = [each for each in strokes if each.label and not (each.legend and each.values is not None)]
    entries = [_entry(each, theme, inspected=any(each is other for other in inspected)) for each in plain]
    if entries:
        yield key_card("Lines", tuple(dict.fromkeys(entries)), theme, scale, room)


def _entry(strokes: Strokes, theme: Theme, *, inspected: bool) -> Entry:
    sample = "dot" if strokes.marks else "dashes" if strokes.dashed else "line"
    return Entry(
        strokes.label[:1].lower() + strokes.label[1:],
        palette.stroke_colour(strokes.colour, theme, inspected=inspected),
        sample,
    )


def _unseen_states(frame: Frame) -> frozenset[int]:
    """Those that are never drawn, or that cannot occur in this run."""
    outcomes = frame.outcomes()
    occurs = {
        State.INCAPACITATED: "incapacitated" in outcomes,
        State.SHELTERED: "sheltered" in outcomes,
        State.RIDING: CARS in frame.traits,
    }
    never_drawn = (State.EVACUATED, State.OFF_PLAN, State.EXPECTED)
    return frozenset(state for state in State if state in never_drawn or not occurs.get(state, True))


def _other_people(frame: Frame, colouring: Legend) -> tuple[Entry, ...]:
    """Colours that people have besides those of the categories."""
    entries = []
    if (values := frame.traits.get(colouring.key)) is not None:
        plain = (values < 0) & (is_on_floor(frame.state) | (frame.state == State.RIDING))
        for name, colour, chosen in other_goals(frame, colouring):
            entries += [Entry(name, colour, "dot")] if (plain & chosen).any() else []
            plain &= ~chosen
        entries += [Entry("none", palette.NO_VALUE, "dot")] if plain.any() else []
    for state, colour in ((State.BURNED, palette.CASUALTY), (State.INCAPACITATED, palette.INCAPACITATED)):
        if (frame.state == state).any() and colouring.key != "state":
            entries.append(Entry(state.name.lower(), colour, "dot"))
    return tuple(entries)


def _along_bottom(cards: list[Sprite], size: tuple[int, int], scale: float) -> Iterator[tuple[Sprite, float, float]]:
    """From the left, with further rows above when one is full."""
    left, bottom, row_height = _EDGE * scale, size[1] - _EDGE * scale, 0
    for card in cards:
        if row_height and left + card.size[0] > size[0] - _EDGE * scale:
            left, bottom, row_height = _EDGE * scale, bottom - row_height - _GAP * scale, 0
        yield card, left, bottom - card.size[1]
        left, row_height = left + card.size[0] + _GAP * scale, max(row_height, card.size[1])
