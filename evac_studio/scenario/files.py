"""Scenario files: reading, validating and writing."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from evac_studio.errors import InputError, suggest
from evac_studio.scenario import limits
from evac_studio.scenario.building import FLOOR_KINDS
from evac_studio.scenario.json_text import laid_out, parse_json
from evac_studio.scenario.messages import describe
from evac_studio.scenario.scenario import FORMAT, Scenario
from evac_studio.scenario.smoke import Fds
from evac_studio.storage import shipped
from evac_studio.storage.atomic import write_text
from evac_studio.storage.text import read_text


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that `source` means: a path, or the name of a shipped example."""
    path, examples = Path(source), shipped.examples()
    if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on overlong names
        return path
    if str(source) in examples:
        return examples[str(source)]
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path} is a folder. Name a scenario file, such as {path / 'scenario.json'}.")
    if os.path.exists(path):  # noqa: PTH110
        return path
    raise InputError(f"There is no file and no example named '{source}'. {suggest(path.stem, examples)}")


def load(source: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file, or a shipped example by name. Raises `InputError` for anything wrong with it."""
    path = locate(source)
    text = read_text(path)
    try:
        return _with_fds_path(parse(parse_json(text)), lambda case: path.absolute().parent / case)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _with_fds_path(scenario: Scenario, change: Callable[[Path], Path]) -> Scenario:
    smoke = scenario.model.smoke
    if not (isinstance(smoke, Fds) and smoke.path):
        return scenario
    # A file that was written on Windows must find its case elsewhere too.
    path = change(Path(smoke.path.replace("\\", "/"))).as_posix()
    return scenario.model_copy(update={"model": scenario.model.changed(smoke=smoke.changed(path=path))})


def parse(data: Any) -> Scenario:
    """A scenario from the plain data of a file."""
    if not isinstance(data, dict) or "format" not in data:
        raise InputError(f'the key "format" is missing. A scenario starts with {{"format": {FORMAT}, …')
    _require_known_format(data["format"])
    _require_few_vertices(data)
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        raise InputError(describe(error, data)) from None
    except UnicodeEncodeError:
        raise InputError("a key or a name holds a character that is not valid text. Type it again.") from None


def _require_known_format(version: Any) -> None:
    if type(version) in (int, float) and version > FORMAT:
        raise InputError(
            f"format: the file has format {version}, which is newer than this release reads (up to {FORMAT}). "
            "Update Evac Studio."
        )
    if type(version) not in (int, float) or version != FORMAT:
        raise InputError(f'format: {str(version)[:40]!r} is no format number. Write "format": {FORMAT}.')


def _require_few_vertices(data: dict[str, Any]) -> None:
    """Validating takes seconds for a plan past the limit, and counting does not."""

    def listed(owner: Any, key: str) -> list[Any]:
        return found if isinstance(owner, dict) and isinstance(found := owner.get(key), list) else []

    floors = listed(data, "floors")[: limits.MAX_FLOORS]
    items = [item for floor in floors for kind in FLOOR_KINDS for item in listed(floor, kind)]
    # A ring may repeat its first corner at its end.
    total = sum(
        max(1, len(listed(item, "polygon")) - 1, *(len(listed(item, key)) for key in ("points", "positions", "line")))
        for item in items
    )
    underlays = [floor.get("line_underlay") for floor in floors if isinstance(floor, dict)]
    lines = [line for underlay in underlays for key in ("walls", "details") for line in listed(underlay, key)]
    total += sum(len(line) for line in lines if isinstance(line, list))
    if total > limits.MAX_VERTICES:
        raise InputError(
            f"the scenario has {total:,} vertices or more; the limit is {limits.MAX_VERTICES:,}. "
            "Remove some or split it."
        )


def to_data(scenario: Scenario) -> dict[str, Any]:
    """The plain data of a file. Defaults are filled in, so that a later release's cannot change the run."""
    return scenario.model_dump(mode="json", by_alias=True, exclude_none=True)


def dumps(scenario: Scenario) -> str:
    # Half an emoji, as a cut-off text can end in, has no UTF-8 form but has a JSON escape.
    return (laid_out(to_data(scenario)) + "\n").encode("utf-8", "backslashreplace").decode()


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario atomically, as UTF-8. An FDS case within its folder is named from there, to move with it."""
    folder = Path(path).absolute().parent

    def from_folder(case: Path) -> Path:
        return case.absolute().relative_to(folder) if case.absolute().is_relative_to(folder) else case.absolute()

    write_text(Path(path), dumps(_with_fds_path(scenario, from_folder)))
