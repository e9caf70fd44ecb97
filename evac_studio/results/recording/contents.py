"""The files of a recording, and how a stage and a record are kept in them."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from evac_studio.results.plain import plain
from evac_studio.results.recording.blocks import PLAIN_KINDS, Arrays
from evac_studio.scenario.files import parse, to_data
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.frames import Cells, Crossings, Line, Places, RunRecord, Stage
from evac_studio.space.geometry.layout import build_layout

FORMAT = 1
FOLDER = "recording"
FILES = ("stage.bin", "frames.bin", "record.bin")
TRAIT = "traits/"
AIR = "air"
FORECAST = "fire/forecast"


def files_in(results_folder: Path) -> list[Path]:
    return [results_folder / FOLDER / name for name in FILES]


def as_run(scenario: Scenario) -> Scenario:
    """With the time step spelt out, so that a later release's default cannot change the run."""
    return scenario.changed(run=scenario.run.changed(time_step=scenario.time_step))


def stage_contents(stage: Stage) -> tuple[dict[str, Any], Arrays]:
    facts = {
        "scenario": to_data(as_run(stage.layout.scenario)),
        "cell_size": float(stage.cells.size),
        "lines": plain([asdict(line) for line in stage.lines]),
        "colourings": plain([asdict(legend) for legend in stage.colourings]),
        "maps": plain([asdict(legend) for legend in stage.maps]),
        "overlays": stage.overlays,
    }
    places = _prefixed("places/", _arrays_of(stage.places)) if stage.places else {}
    return facts, _arrays_of(stage) | _prefixed("cells/", _arrays_of(stage.cells)) | places


def stage_from(facts: dict[str, Any], arrays: Arrays) -> Stage:
    return Stage(
        layout=build_layout(parse(facts["scenario"])),
        cells=Cells(size=facts["cell_size"], **_under("cells/", arrays)),
        lines=tuple(Line(**_with_tuples(line)) for line in facts["lines"]),
        colourings=tuple(Legend(**_with_tuples(legend)) for legend in facts["colourings"]),
        maps=tuple(Legend(**_with_tuples(legend)) for legend in facts["maps"]),
        overlays=facts["overlays"],
        places=Places(**places) if (places := _under("places/", arrays)) else None,
        **_own(arrays),
    )


def record_contents(record: RunRecord) -> tuple[dict[str, Any], Arrays]:
    facts = {name: plain(getattr(record, name)) for name in ("status", "simulated_time", "notes", "warnings")}
    columns = {name: _storable(column) for name, column in record.columns.items()}
    return facts, (
        _arrays_of(record)
        | _prefixed("crossings/", _arrays_of(record.crossings))
        | _prefixed("columns/", columns)
        | _prefixed("series/", record.series)
        | {f"tables/{name}/{key}": column for name, table in record.tables.items() for key, column in table.items()}
    )


def record_from(facts: dict[str, Any], arrays: Arrays) -> RunRecord:
    return RunRecord(
        status=facts["status"],
        simulated_time=facts["simulated_time"],
        notes=facts["notes"],
        warnings=tuple(facts["warnings"]),
        crossings=Crossings(**_under("crossings/", arrays)),
        columns=_under("columns/", arrays),
        series=_under("series/", arrays),
        tables={
            name: _under(f"tables/{name}/", arrays) for name in (key.split("/")[0] for key in _under("tables/", arrays))
        },
        **_own(arrays),
    )


def _storable(column: Any) -> Any:
    if column.dtype.kind in PLAIN_KINDS:
        return column
    return np.array(["" if value is None else str(value) for value in column.tolist()], dtype=str)


def _arrays_of(holder: Any) -> Arrays:
    values = {field.name: getattr(holder, field.name) for field in fields(holder)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def _prefixed(prefix: str, arrays: Arrays) -> Arrays:
    return {prefix + name: np.asarray(array) for name, array in arrays.items()}


def _under(prefix: str, arrays: Arrays) -> dict[str, Any]:
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}


def _own(arrays: Arrays) -> dict[str, Any]:
    return {name: array for name, array in arrays.items() if "/" not in name}


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value
