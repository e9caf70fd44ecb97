"""The sections that say what was simulated: the building, the people, the models and their limits."""

import math
from collections import Counter
from typing import Any

from evac_studio.results import wording
from evac_studio.results.charts import plan, style
from evac_studio.results.report.document import Block, Bullets, Facts, Heading, Picture, Section, Table, Text
from evac_studio.results.storeys import alike, storeys
from evac_studio.scenario.base import Frozen
from evac_studio.scenario.building import Controlled, Door, Stair
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.distributions import Distribution
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.smoke import Zones
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.placement import head_count, largest_radius
from evac_studio.version import __version__

_PLANS_IN_PICTURE = 3
_MOST_PLANS = 12
_CROWD_COLUMNS = ("speed", "delay", "radius")
_LIMITS_BY_SMOKE = {
    None: (
        "Smoke, heat and toxic gases are not simulated. They usually make a place untenable well before flames reach "
        "it, so margins against the flame front are no substitute for a tenability analysis.",
    ),
    "zones": (
        "Smoke comes from a two-zone model, with plasterboard linings. It does not hold in atria and tunnels or after "
        "flashover, and knows no sprinklers, fans, wind or breaking glass.",
        "Smoke density is uncertain by a factor of three. The gas dose leaves out hydrogen cyanide and irritants.",
    ),
    "fds": (
        "Smoke comes from the slices of an FDS case nearest to head height. Doors that people open do not change it, "
        "and radiation from above is not judged. The gas dose leaves out hydrogen cyanide and irritants.",
    ),
    "uniform": ("The air is the same everywhere and at all times, as in a check by hand.",),
}
_LIMITS = (
    "Times run from the start of the simulation. The time before people move is the crowds' delay, which counts "
    "from the alarm if the plan has detectors and smoke, and else from the start.",
    "Falls, and crushing in a dense crowd, are not simulated.",
    "The results rest on the inputs above and on simplified models. They support the judgement of a competent "
    "engineer and do not replace it. Evac Studio holds no certification.",
)


def input_sections(layout: Layout, version: str = __version__) -> list[Section]:
    return [building_section(layout), people_section(layout), models_section(layout.scenario, version)]


def building_section(layout: Layout) -> Section:
    scenario = layout.scenario
    blocks: list[Block] = [Text(scenario.description)] if scenario.description else []
    kinds = [group[0] for group in alike(layout)]
    for start in range(0, min(len(kinds), _MOST_PLANS), _PLANS_IN_PICTURE):
        picture = plan.plan_figure(layout, kinds[start : start + _PLANS_IN_PICTURE])
        blocks.append(Picture(style.png(picture), "The plan as simulated. North is up."))
    if len(kinds) > _MOST_PLANS:
        blocks.append(Text(f"The lowest {_MOST_PLANS} of {len(kinds)} different plans are shown."))
    blocks += [
        Facts(_building_facts(layout)),
        *_controlled_openings(scenario),
        *_lifts(scenario),
        *_fires(scenario),
        *_design_fires(scenario),
    ]
    return Section("Building", blocks)


def people_section(layout: Layout) -> Section:
    """Crowds with the same settings share a row."""
    groups: dict[tuple[str, ...], list[tuple[str, int]]] = {}
    for index, floor in enumerate(layout.scenario.floors):
        for crowd in floor.crowds:
            speed = "by group" if crowd.groups else describe(crowd.as_it_moves(crowd).speed)
            settings = (
                speed,
                describe(crowd.delay),
                describe(largest_radius(crowd) if crowd.least_radius else crowd.radius),
                _other_settings(crowd),
            )
            groups.setdefault(settings, []).append((crowd.id, head_count(layout, index, crowd)))
    rows = [
        (_listed([name for name, _ in crowds]), f"{sum(count for _, count in crowds):,}", *settings)
        for settings, crowds in groups.items()
    ]
    header = ("Crowd", "People", "Speed (m/s)", "Delay (s)", "Radius (m)", "Other settings")
    shown = len(header) if any(row[-1] for row in rows) else len(header) - 1
    return Section("People", [Table(header[:shown], [row[:shown] for row in rows]), *_populations(layout.scenario)])


def models_section(scenario: Scenario, version: str = __version__) -> Section:
    model = scenario.model
    facts = [
        ("Program", f"Evac Studio {version}"),
        ("Movement", _with_parameters(model.movement.title, model.movement)),
        ("Routing", _with_parameters(model.routing.title, model.routing)),
        ("Perception", _with_parameters("Limited", model.perception) if model.perception else "All see everything"),
        ("Door mode", wording.title_of(wording.DOOR_MODES[model.door_mode])),
        ("Time step", f"{scenario.time_step:g} s at most"),
        ("Time limit", f"{scenario.run.max_time:g} s"),
    ]
    if any(crowd.role or crowd.pairs for crowd in scenario.crowds()) and model.companions.settings():
        facts.append(("Guides and relatives", _parameters(model.companions)))
    if any(floor.fires for floor in scenario.floors):
        facts.append(("Alarm distance", f"People start at once when fire is within {model.alarm_distance:g} m"))
    if model.smoke:
        facts += [
            ("Smoke", _with_parameters(model.smoke.title, model.smoke)),
            ("Tenability", _parameters(model.tenability)),
        ]
    limits = Bullets(_LIMITS_BY_SMOKE[model.smoke.type if model.smoke else None] + _LIMITS)
    return Section("Models and assumptions", [Facts(facts), Heading("What the results do not cover"), limits])


def describe(value: Any) -> str:
    """A setting's value in words."""
    match value:
        case Distribution():
            return _distribution(value)
        case Frozen():
            return str(getattr(value, "title", None) or _parameters(value))
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:g}"
        case dict():
            return ", ".join(f"{key}: {describe(item)}" for key, item in value.items()) or "none"
        case tuple() | list():
            return ", ".join(map(describe, value)) or "none"
    return "none" if value is None else str(value)


def _distribution(value: Distribution) -> str:
    forms = {
        "uniform": "uniform {:g} to {:g}",
        "normal": "normal, mean {:g}, sd {:g}",
        "lognormal": "lognormal, μ {:g}, σ {:g}",
        "skewnormal": "skew normal, location {:g}, scale {:g}, shape {:g}",
        "weibull": "Weibull, scale {:g}, shape {:g}",
        "gamma": "gamma, scale {:g}, shape {:g}",
    }
    cuts = [f"{word} {cut:g}" for word, cut in (("from", value.min), ("up to", value.max)) if cut is not None]
    shift = f"{value.shift:g} plus " if value.shift else ""
    return shift + ", ".join(filter(None, (forms[value.kind].format(*value.parameters), " ".join(cuts))))


def _parameters(owner: Frozen, keys: list[str] | None = None) -> str:
    settings = owner.settings()
    given = [key for key in (settings if keys is None else keys) if getattr(owner, key) is not None]
    each = (f"{settings[key].title}: {describe(getattr(owner, key))} {settings[key].unit}" for key in given)
    return "; ".join(text.rstrip().replace(" °", "°") for text in each)


def _with_parameters(title: str, owner: Frozen) -> str:
    return "\n".join(filter(None, (title, _parameters(owner))))


def _other_settings(crowd: Crowd) -> str:
    """Whatever differs from the defaults."""
    shown_elsewhere = (*_CROWD_COLUMNS, "id", "count", "density", "groups")
    keys = [key for key in crowd.settings() if key not in shown_elsewhere]
    return _parameters(crowd, [key for key in keys if getattr(crowd, key) != Crowd.model_fields[key].default])


def _populations(scenario: Scenario) -> list[Block]:
    blocks: list[Block] = []
    for groups in dict.fromkeys(crowd.groups for crowd in scenario.crowds() if crowd.groups):
        total = sum(group.share for group in groups)
        rows = [
            (
                group.name,
                f"{100 * group.share / total:.0f} %",
                *(
                    describe(speed or "default")
                    for speed in (group.speed, group.stair_down_speed, group.stair_up_speed)
                ),
            )
            for group in groups
        ]
        users = _listed([crowd.id for crowd in scenario.crowds() if crowd.groups == groups])
        header = ("Group", "Share", "Speed (m/s)", "Stairs down (m/s)", "Stairs up (m/s)")
        blocks.append(Table(header, rows, f"The groups in: {users}."))
    return blocks


def _building_facts(layout: Layout) -> list[tuple[str, str]]:
    floors = layout.scenario.floors
    widths = [math.dist(*door.line) for floor in floors for door in floor.exits]
    kinds = Counter(stair.kind for stair in layout.scenario.stairs)
    alarms = [f"{floor.id} at {floor.alarm_time:g} s" for floor in floors if floor.alarm_time]
    zones = [f"{zone.id}: {zone.speed_factor:g}" for floor in floors for zone in floor.zones if zone.speed_factor != 1]
    return [
        ("Storeys", str(len(storeys(layout)))),
        ("Walkable area", wording.number(sum(surface.area for surface in layout.surfaces), 0, "m²")),
        ("Exits", f"{len(widths)}, with a total width of {sum(widths):.1f} m"),
        ("Doors", str(sum(len(floor.doors) for floor in floors))),
        ("Flights of stairs", str(kinds["stair"])),
        *((f"{kind.capitalize()}s", str(kinds[kind])) for kind in ("ramp", "escalator") if kinds[kind]),
        *([("Later alarms", _listed(alarms, 12))] if alarms else []),
        *([("Speed factors of zones", _listed(zones, 12))] if zones else []),
    ]


def _controlled_openings(scenario: Scenario) -> list[Block]:
    controlled: list[tuple[Controlled, str]] = [(stair, stair.start.floor) for stair in scenario.stairs]
    controlled += [(each, floor.id) for floor in scenario.floors for each in (*floor.exits, *floor.doors)]
    rows = [(each.id, floor, rules) for each, floor in controlled if (rules := _rules_of(each))]
    return [Table(("Door, exit or stair", "Floor", "Rules"), rows, "All others are open throughout.")] if rows else []


def _rules_of(each: Controlled) -> str:
    keys = [key for key in ("opens_at", "closes_at", "closes_after", "max_flow") if key in each.settings()]
    rules = [_parameters(each, keys + ["one_way"] * isinstance(each, Stair))]
    if isinstance(each, Door) and each.one_way:
        rules.append("One way")
    if isinstance(each, Stair) and each.kind == "escalator":
        rules.append(f"Escalator at {abs(each.belt_speed):g} m/s" if each.belt_speed else "Stopped escalator")
    return "; ".join(filter(None, rules))


def _lifts(scenario: Scenario) -> list[Block]:
    rows = [(lift.id, str(len(lift.stops)), _parameters(lift, [*lift.settings()][1:])) for lift in scenario.lifts]
    return [Table(("Lift", "Stops", "Settings"), rows, "All are taken to be fit for evacuation.")] if rows else []


def _fires(scenario: Scenario) -> list[Block]:
    rows = [
        (
            fire.id,
            floor.id,
            *(f"{value:.1f}" for value in fire.position),
            f"{fire.starts_at:g}",
            f"{fire.spread_speed:g}",
        )
        for floor in scenario.floors
        for fire in floor.fires
    ]
    return [Table(("Fire", "Floor", "x (m)", "y (m)", "Starts at (s)", "Spread (m/s)"), rows)] if rows else []


def _design_fires(scenario: Scenario) -> list[Block]:
    if not isinstance(scenario.model.smoke, Zones):
        return []
    rows = [
        (
            fire.id,
            "by a curve" if fire.heat_release else fire.growth,
            f"{fire.climax[1]:,.0f}",
            *(f"{value:g}" for value in (fire.soot_yield, fire.co_yield, fire.heat_of_combustion)),
        )
        for floor in scenario.floors
        for fire in floor.fires
    ]
    closers = [each.id for floor in scenario.floors for each in (*floor.doors, *floor.exits) if each.self_closing]
    caption = f"Self-closing: {_listed(closers, 12) or 'none'}. Any other door that is not shut stands open to smoke."
    return (
        [Table(("Design fire", "Growth", "Peak (kW)", "Soot yield", "CO yield", "MJ/kg"), rows, caption)]
        if rows
        else []
    )


def _listed(names: list[str], most: int = 4) -> str:
    return (
        ", ".join(names) if len(names) <= most else f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    )
