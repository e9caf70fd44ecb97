"""`evac-studio calibrate`: the fit that gave the default model its parameters."""

from evac_studio.cli import console, many_runs
from evac_studio.storage.folder_lock import locking


@locking("out")
def command(
    out: many_runs.OutOption,
    workers: many_runs.WorkersOption = None,
    scheduler: many_runs.SchedulerOption = None,
    overwrite: console.OverwriteOption = False,
) -> None:
    """Fit the default movement model to the measured crowds again, and write its parameters."""
    from evac_studio.scenario.parts.headway import Headway
    from evac_studio.storage import outputs
    from evac_studio.studies.validation.calibration import FILES, calibrate

    outputs.check_folder(out, FILES, overwrite=overwrite)
    with many_runs.runner_with_bar("Calibrating", workers, scheduler) as runner:
        outputs.make_folder(out)
        found = calibrate(out, runner)
    rows = ((name, f"{value:g}", f"{getattr(Headway(), name):g}") for name, value in found.items())
    many_runs.print_table(("parameter", "found", "default"), rows)
