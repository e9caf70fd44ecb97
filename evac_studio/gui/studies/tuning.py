"""Finding the shares of routing `fixed_split` by trial runs, while the user works on."""

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.studies.widgets import runner_for
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.tasks import Task
from evac_studio.phrases import counted
from evac_studio.scenario.parts.nearest import Nearest
from evac_studio.scenario.parts.stagewise import FixedSplit
from evac_studio.space.checks import find_problems
from evac_studio.space.problems import raise_errors
from evac_studio.studies.tuning.search import tune, with_routing

_RUNS, _TRIALS = 3, 24


def find_shares(shell: Shell) -> None:
    """The shares that are found become the scenario's routing, as one step for Undo."""
    document, action = shell.document, shell.actions["tune"]
    shortest = with_routing(document.scenario, Nearest())

    def work(task: Task) -> FixedSplit:
        raise_errors(find_problems(shortest))
        with runner_for(task) as runner:
            return tune(shortest, runner, runs=_RUNS, trials=_TRIALS)

    def done(routing: FixedSplit) -> None:
        if routing.splits:
            document.edit("Find shares", with_routing(document.scenario, routing), select=[])
            shell.status(f"The routing now has {counted(len(routing.splits), 'split')}. Press Run to see the effect.")
        else:
            text = "None that were tried beat the shortest ways, so the routing stays as it is."
            dialogs.tell(shell.window, "No better shares were found", text, icon=dialogs.Icon.Information)

    task = shell.run_task("Finding shares", work, done)
    action.setEnabled(False)
    task.ended.connect(lambda: action.setEnabled(True))
    # They would mean nothing in another building.
    document.replaced.connect(task.cancel)
