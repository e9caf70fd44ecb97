"""`evac-studio import`: a drawing, a picture or a table of positions becomes a scenario, or joins one."""

import gc
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from evac_studio.cli import console
from evac_studio.errors import InputError, suggest
from evac_studio.phrases import all_of

if TYPE_CHECKING:
    from evac_studio.formats.drawing import Drawing, Role
    from evac_studio.scenario.scenario import Scenario

_LAYERS, _ADDING, _PICTURES = "Layers (by default, as proposed)", "Adding to a scenario", "Pictures"
_EXITS = "Exits"
_MOST_LAYERS_NAMED = 12

Names = list[str] | None


def _layers(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="LAYER,...", help=text, rich_help_panel=_LAYERS, show_default=False)


@dataclass(frozen=True)
class _Target:
    """Where the import goes. Without a `scenario`, it makes a new one."""

    scenario: "Scenario | None"
    storey: str | None
    elevation: float | None

    def existing_floor(self) -> tuple["Scenario", str]:
        assert self.scenario
        names = [floor.id for floor in self.scenario.floors]
        if self.storey and self.storey not in names:
            raise InputError(f"--storey: the scenario has no floor '{self.storey}'. {suggest(self.storey, names)}")
        return self.scenario, self.storey or names[0]


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="IFC, DXF, WKT, GeoJSON, JuPedSim zip, FDS .smv, CSV, PNG, JPEG, PDF."),
    ],
    out: Annotated[Path, typer.Option(metavar="SCENARIO", help="The scenario file to write.")],
    unit: Annotated[str | None, typer.Option(metavar="m|cm|mm|in|ft", help="By default it is worked out.")] = None,
    scale: Annotated[float | None, typer.Option(metavar="METRES_PER_UNIT", help="Instead of --unit.")] = None,
    people: Annotated[int, typer.Option(metavar="N", min=0, help="Spread a crowd over the floor.")] = 0,
    outer_exits: Annotated[
        bool | None,
        typer.Option(
            help="Make exits of outer doors. By default yes, but not on an added storey.", rich_help_panel=_EXITS
        ),
    ] = None,
    gap_exits: Annotated[
        bool, typer.Option("--gap-exits", help="Make exits of gaps in the outer wall too.", rich_help_panel=_EXITS)
    ] = False,
    level: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a map with several. By default the ground.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file that --out names.")] = False,
    walls: Annotated[Names, _layers("--walls", "Walls and windows. A name may hold * and ?.")] = None,
    doors: Annotated[Names, _layers("--doors", "Door symbols.")] = None,
    obstacles: Annotated[Names, _layers("--obstacles", "Columns and furniture.")] = None,
    floors: Annotated[Names, _layers("--floors", "Outlines of the floor.")] = None,
    exits: Annotated[Names, _layers("--exits", "Exit doors, lines or areas.")] = None,
    crowds: Annotated[Names, _layers("--crowds", "Start areas or points.")] = None,
    ignore: Annotated[Names, _layers("--ignore", "Layers to leave out.")] = None,
    add_to: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="Add to this scenario.", rich_help_panel=_ADDING)
    ] = None,
    storey: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The new storey, or the one for a CSV or picture.", rich_help_panel=_ADDING),
    ] = None,
    elevation: Annotated[
        float | None, typer.Option(metavar="METRES", help="By default 3 m above the top one.", rich_help_panel=_ADDING)
    ] = None,
    page: Annotated[int, typer.Option(metavar="N", help="The page of a PDF.", rich_help_panel=_PICTURES)] = 1,
    width: Annotated[
        float | None, typer.Option(metavar="METRES", help="The whole picture's true width.", rich_help_panel=_PICTURES)
    ] = None,
) -> None:
    """Turn a drawing into a scenario, or add a storey, people or an underlay to one."""
    from evac_studio.formats import fds_plan, merging, pictures
    from evac_studio.formats.ifc.model import is_building_model
    from evac_studio.formats.readers.files import read_drawing
    from evac_studio.scenario.files import save
    from evac_studio.storage.outputs import check_file, make_folder

    # A large drawing is millions of small objects, which the collector would keep looking through.
    gc.set_threshold(100_000)
    chosen_scale = _chosen_scale(unit, scale)
    check_file(out, overwrite=overwrite)
    if out.exists() and file.exists() and out.samefile(file):
        raise InputError(f"--out names the file that is being imported. Choose another name, such as {file.stem}.json.")
    target = _Target(console.load_scenario(add_to) if add_to else None, storey, elevation)
    named: dict[Role, Names] = {"wall": walls, "door": doors, "obstacle": obstacles, "floor": floors}
    named |= {"exit": exits, "crowd": crowds, "ignore": ignore}
    given: dict[str, object] = {"--people": people, "--unit": unit, "--scale": scale, "--level": level}
    given |= {"--outer-exits" if outer_exits else "--no-outer-exits": outer_exits is not None, "--gap-exits": gap_exits}
    given |= {"--add-to": add_to, "--storey": storey, "--elevation": elevation is not None}
    given |= {"--page": page != 1, "--width": width, "the choice of layers": any(named.values())}
    if pictures.is_picture(file):
        _warn_of_unused("a picture", given, "--add-to", "--storey", "--page", "--width")
        scenario = _import_picture(file, target, page, width)
    elif is_building_model(file):
        _warn_of_unused("a building model", given, "--people", "--outer-exits")
        scenario = _import_building(file, people)
    elif fds_plan.is_fds_case(file):
        _warn_of_unused("an FDS case", given, "--people")
        scenario, notes = fds_plan.import_case(file)
        _say_list("Notes", notes)
        scenario = merging.with_people(scenario, people) if people else scenario
    else:
        with console.Progress("Reading") as bar:
            drawing = read_drawing(file, lambda text, share: bar.update(share, text=text))
        if level is not None:
            drawing.choose_level(level)
        if merging.is_only_people(drawing):
            _warn_of_unused("positions", given, "--unit", "--scale", "--level", "--add-to", "--storey")
            scenario = _import_positions(drawing, target, chosen_scale)
        else:
            _warn_of_unused("a drawing", given, *given.keys() - {"--page", "--width"})
            scenario = _import_plan(drawing, target, chosen_scale, named, outer_exits, gap_exits)
            scenario = merging.with_people(scenario, people) if people else scenario
    make_folder(out.parent)
    save(scenario, out)
    console.say(f"Wrote {out}. {_next_step(scenario)}")


def _warn_of_unused(kind: str, given: Mapping[str, object], *used: str) -> None:
    if unused := [name for name, value in given.items() if value and name not in used]:
        console.warn(f"Passed over for {kind}: {all_of(unused)}.")


def _chosen_scale(unit: str | None, scale: float | None) -> float | None:
    from evac_studio.formats.drawing import UNITS

    if unit is not None and scale is not None:
        raise InputError("Give --unit or --scale, not both.")
    if unit is not None and unit.lower() not in UNITS:
        raise InputError(f"--unit: '{unit}' is no unit. Choose from: {', '.join(UNITS)}.")
    if scale is not None and not (math.isfinite(scale) and 1e-9 <= scale <= 1e9):
        raise InputError(f"--scale: {scale:g} is no scale. Give the metres per drawing unit, such as 0.001.")
    return UNITS[unit.lower()] if unit else scale


def _import_plan(
    drawing: "Drawing",
    target: _Target,
    scale: float | None,
    named: dict["Role", Names],
    outer_exits: bool | None,
    gap_exits: bool,
) -> "Scenario":
    from evac_studio.formats import merging
    from evac_studio.formats.corrections.lines import lines_of
    from evac_studio.formats.corrections.storey import Placed, add_storey, with_line_underlay
    from evac_studio.formats.corrections.treads import find_flights
    from evac_studio.formats.plans.convert import contents, convert
    from evac_studio.formats.plans.layer_patterns import given_roles
    from evac_studio.formats.plans.layer_roles import propose

    given = given_roles(drawing, named)
    with console.Progress("Importing") as bar:
        proposal = propose(drawing, lambda text, share: bar.update(0.2 * share, text=text), given)
        scale = scale or proposal.scale.metres_per_unit
        converted = convert(
            drawing,
            proposal.roles,
            scale,
            outer_exits=(target.scenario is None or target.elevation == 0) if outer_exits is None else outer_exits,
            gap_exits=gap_exits,
            progress=lambda text, share: bar.update(0.2 + 0.8 * share, text=text),
        )
    for warning in converted.warnings:
        console.warn(warning)
    reason, doubtful = proposal.scale.verdict(scale)
    (console.warn if doubtful else console.say)(reason)
    _say_roles(proposal.roles)
    console.say(f"Made {contents(converted.floor)}.")
    if target.scenario:
        elevation = merging.next_elevation(target.scenario) if target.elevation is None else target.elevation
        placed = add_storey(target.scenario, converted.floor, target.storey or drawing.name, elevation)
    else:
        placed = Placed(converted.scenario, merging.Placement(), [])
        if target.storey or target.elevation:
            keys = {"id": target.storey or "ground", "elevation": target.elevation or 0.0}
            placed = placed._replace(scenario=merging.with_first_floor(converted.scenario, **keys))
    lines = lines_of(drawing, proposal.roles, scale)
    scenario, _, notes = with_line_underlay(placed, lines, find_flights(lines.all))
    _say_list("Notes", [*converted.notes[len(converted.warnings) :], *notes])
    _say_list("Skipped", converted.skipped)
    return scenario


def _say_roles(roles: dict[str, "Role"]) -> None:
    from evac_studio.formats.drawing import ROLES

    for role in ROLES[:-1]:
        if names := [f"'{name}'" for name, own in roles.items() if own == role]:
            more = f" and {len(names) - _MOST_LAYERS_NAMED} more" if len(names) > _MOST_LAYERS_NAMED else ""
            console.say(f"{role.capitalize()}s from {', '.join(names[:_MOST_LAYERS_NAMED])}{more}.")


def _say_list(title: str, lines: Iterable[str]) -> None:
    if text := "".join(f"\n  {line}" for line in lines):
        console.say(f"{title}:{text}")


def _import_positions(drawing: "Drawing", target: _Target, scale: float | None) -> "Scenario":
    from evac_studio.formats import merging
    from evac_studio.formats.drawing import skipped_lines

    if not target.scenario:
        raise InputError("This file holds people's positions only. Name the scenario that they stand in with --add-to.")
    scenario, floor = target.existing_floor()
    scenario, notes = merging.with_positions(scenario, drawing, floor, scale or drawing.stated_scale or 1.0)
    console.say(f"People added: {merging.people_in(drawing):,}.")
    _say_list("Notes", notes)
    _say_list("Skipped", skipped_lines(drawing.skipped))
    return scenario


def _import_building(file: Path, people: int) -> "Scenario":
    from evac_studio.formats.ifc import building, occupants, reader

    with console.Progress("Importing") as bar:
        model = reader.read_model(file, lambda text, share: bar.update(0.7 * share, text=text))
        found = building.survey(model, lambda text, share: bar.update(0.7 + 0.25 * share, text=text))
        scenario = building.as_scenario(found)
        rooms = occupants.find_rooms(found, scenario)
    for note in (*occupants.closed_rooms(rooms), *found.warnings):
        console.warn(note)
    console.say(building.contents(found, scenario))
    _say_list("Notes", found.notes)
    _say_list("Left out, and marked on the plan where the place is known", (each.text for each in found.failures))
    return occupants.with_occupants(scenario, rooms, occupants.spread(rooms, people))


def _import_picture(file: Path, target: _Target, page: int, width: float | None) -> "Scenario":
    from evac_studio.formats import merging, pictures
    from evac_studio.formats.drawing import as_name
    from evac_studio.scenario.files import parse
    from evac_studio.scenario.scenario import NEW_MODEL

    picture = pictures.read_picture(file, page)
    if target.scenario:
        scenario, floor = target.existing_floor()
    else:
        floor = target.storey or "ground"
        scenario = parse({"format": 1, "name": as_name(file.stem), "floors": [{"id": floor}], "model": NEW_MODEL})
    scenario = merging.with_picture(scenario, floor, picture, width)
    if width is None:
        console.warn("The picture is not to scale yet. In the studio, choose Storey › Scale underlay.")
    return scenario


def _next_step(scenario: "Scenario") -> str:
    needs = (("a floor area", "areas"), ("an exit", "exits"), ("a crowd", "crowds"))
    missing = [words for words, kind in needs if not any(getattr(floor, kind) for floor in scenario.floors)]
    if {crowd.count for crowd in scenario.crowds()} == {0}:
        missing.append("people to its rooms")
    if missing:
        return f"Open it in the studio to add {all_of(missing)}."
    return "Compare it with the drawing in the studio before you rely on a run."
