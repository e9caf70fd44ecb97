"""Running a scenario to its end, without a window."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from contextlib import closing
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from evac_studio.errors import InputError
from evac_studio.results import folders
from evac_studio.results.plain import plain
from evac_studio.results.recording.writer import RecordingWriter
from evac_studio.results.result import Result
from evac_studio.scenario import files
from evac_studio.scenario.overrides import with_values
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage.folder_lock import locking

if TYPE_CHECKING:
    from evac_studio.simulation.engine import Simulation

# Called at the start and after every tick. Answering True stops the run.
Watcher = Callable[["Simulation"], bool | None]


@locking("folder")
def simulate(
    scenario: Scenario | str | os.PathLike[str],
    seed: int | None = None,
    *,
    record: bool = True,
    fine: bool = False,
    folder: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Callable[[str], None] | None = None,
    watch: Watcher | None = None,
) -> Result:
    """Run a scenario, with its own seed unless one is given. Raises `InputError` if it cannot be run.

    The recording streams into `folder`, or else into a temporary one that lives as long as the result. With
    `fine`, it has ten frames a second and positions to 0.1 mm. `progress` gets short texts during set-up.
    """
    scenario = scenario if isinstance(scenario, Scenario) else files.load(scenario)
    if seed is not None:
        scenario = with_values(scenario, [("run.seed", plain(seed))])
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"The number of threads is {threads!r}. Use a whole number from 1.")
    if folder is not None and not record:
        raise InputError("With record=False nothing is written into a folder. Leave it out, and save the result.")
    if folder is not None:
        folders.check_run_folder(Path(folder), overwrite=overwrite)
    from evac_studio.simulation.engine import Simulation

    with closing(Simulation(scenario, threads=threads, progress=progress)) as simulation:
        if not record:
            _run(simulation, watch)
            return Result(simulation.stage, simulation.record())
        if folder is None:
            return _record_in_temporary_folder(simulation, fine, watch)
        folders.clear_run(Path(folder))
        return _record(simulation, Path(folder).absolute(), fine, watch)


def _run(simulation: "Simulation", watch: Watcher | None, writer: RecordingWriter | None = None) -> None:
    while not (watch and watch(simulation)) and not simulation.finished:
        simulation.advance()
        if writer:
            writer.capture()


def _record(simulation: "Simulation", folder: Path, fine: bool, watch: Watcher | None) -> Result:
    with RecordingWriter(folder, simulation, fine=fine) as writer:
        _run(simulation, watch, writer)
    return Result(simulation.stage, simulation.record(), folder)


def _record_in_temporary_folder(simulation: "Simulation", fine: bool, watch: Watcher | None) -> Result:
    folder = Path(tempfile.mkdtemp(prefix="evac-studio-"))
    try:
        result = _record(simulation, folder, fine, watch)
        # The result holds its recording, so the folder lasts for as long as either is in use.
        weakref.finalize(result.recording, shutil.rmtree, folder, ignore_errors=True)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return result
