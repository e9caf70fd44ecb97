"""Scenarios of JuPedSim's web editor: a zip of one JSON file and one WKT file."""

import math
from typing import Any

import shapely

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, as_name
from evac_studio.formats.readers import archives, wkt
from evac_studio.scenario.json_text import parse_json

_UNSUPPORTED = {"checkpoints": "checkpoints", "waiting_stages": "waiting stages", "zones": "speed zones"}


def read(texts: dict[str, list[str]], drawing: Drawing) -> None:
    settings, geometry = _only(texts, ".json"), _only(texts, ".wkt")
    for shape in wkt.parse(geometry):
        drawing.layer("walkable area", "floor").add(shape)
    drawing.stated_scale, drawing.scale_is_sure = 1.0, True
    try:
        _read_settings(parse_json(settings), drawing)
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(f"its JSON file is not as JuPedSim writes it ({as_name(error)}). Export it again.") from None


def _only(texts: dict[str, list[str]], suffix: str) -> str:
    if len(texts[suffix]) != 1:
        raise InputError(f"the zip holds {len(texts[suffix])} {suffix} files. {archives.EXPECTED}")
    return texts[suffix][0]


def _read_settings(data: dict[str, Any], drawing: Drawing) -> None:
    exits = data.get("exits") or {}
    for name, entry in exits.items():
        keys: dict[str, Any] = {"id": as_name(name)}
        if entry.get("enable_throughput_throttling") and entry.get("max_throughput"):
            keys["max_flow"] = entry["max_throughput"]
        drawing.layer("exits", "exit").add(shapely.Polygon(entry["coordinates"]), keys)
    for name, entry in (data.get("distributions") or {}).items():
        keys = {"id": as_name(name)} | _people(entry.get("parameters") or {}, drawing)
        goals = {stage for stage in _stages(data, name, entry) if stage in exits}
        if len(goals) == 1:
            keys["exit"] = as_name(goals.pop())
        elif goals:
            drawing.skipped["routes that split between exits (the nearest is taken)"] += 1
        drawing.layer("distributions", "crowd").add(shapely.Polygon(entry["coordinates"]), keys)
    for entry in (data.get("obstacles") or {}).values():
        drawing.layer("obstacles", "obstacle").add(shapely.Polygon(entry["coordinates"]))
    drawing.skipped.update({words: len(data[key]) for key, words in _UNSUPPORTED.items() if data.get(key)})
    _read_run((data.get("config") or {}).get("simulation_settings") or {}, drawing)


def _read_run(settings: dict[str, Any], drawing: Drawing) -> None:
    parameters = settings.get("simulationParams") or {}
    given = {"seed": settings.get("baseSeed"), "max_time": parameters.get("max_simulation_time")}
    drawing.run = {key: value for key, value in given.items() if value}
    if model := parameters.get("model_type"):
        drawing.notes.append(f"JuPedSim's {as_name(model)} and its parameters were not carried over.")


def _stages(data: dict[str, Any], name: str, entry: dict[str, Any]) -> list[str]:
    """Every stage of every journey that starts in a distribution."""
    chosen = {share["journey_id"] for share in entry.get("journey_weights") or () if share.get("weight", 1)}
    journeys = [*(data.get("journeys_v2") or ()), *(data.get("journeys") or ())]
    routes = ((journey.get("id"), journey.get("sequence") or journey.get("stages") or ()) for journey in journeys)
    return [stage for key, stages in routes if key in chosen or (not chosen and name in stages) for stage in stages]


def _people(parameters: Any, drawing: Drawing) -> dict[str, Any]:
    if isinstance(parameters, str):
        parameters = parse_json(parameters)
    keys: dict[str, Any] = {}
    if parameters.get("number") is not None:
        keys["count"] = int(parameters["number"])
    for key, names in (("speed", ("v0", "desired_speed")), ("radius", ("radius",))):
        if name := next((name for name in names if parameters.get(name) is not None), None):
            mean, spread = float(parameters[name]), float(parameters.get(f"{name}_std") or 0)
            varies = spread > 0 and parameters.get(f"{name}_distribution") in ("gaussian", "normal")
            keys[key] = {"normal": [mean, spread]} if varies else mean
    if parameters.get("use_premovement"):
        keys |= _delay(parameters, drawing)
    if parameters.get("use_flow_spawning"):
        drawing.skipped["arrivals over time (everybody is there from the start)"] += 1
    if parameters.get("distribution_mode", "by_number") != "by_number":
        drawing.skipped["crowd sizes given as a percentage (check the counts)"] += 1
    return keys


def _delay(parameters: dict[str, Any], drawing: Drawing) -> dict[str, Any]:
    kind, first, second = (parameters.get(f"premovement_{key}") for key in ("distribution", "param_a", "param_b"))
    if kind == "constant" and first is not None:
        return {"delay": first}
    if first is not None and second is not None:
        if kind in ("uniform", "lognormal"):
            return {"delay": {kind: [first, second]}}
        if kind in ("gamma", "weibull"):
            drawing.notes.append(f"Delays of the {kind} distribution became lognormal, with the same mean and spread.")
            return {"delay": {"lognormal": _as_lognormal(kind, first, second)}}
    drawing.skipped["preset delays before moving (set them on the crowds)"] += 1
    return {}


def _as_lognormal(kind: str, first: float, second: float) -> list[float]:
    """JuPedSim gives gamma as shape and scale, and Weibull as scale and shape."""
    if kind == "gamma":
        mean, moment_ratio = first * second, 1 + 1 / first
    else:
        mean = first * math.gamma(1 + 1 / second)
        moment_ratio = math.gamma(1 + 2 / second) / math.gamma(1 + 1 / second) ** 2
    return [math.log(mean) - math.log(moment_ratio) / 2, math.sqrt(math.log(moment_ratio))]
