"""Adds the analysis of runs to the window."""

from evac_studio.gui.analysis.analyst import Analyst
from evac_studio.gui.analysis.exports import AnalysisExports
from evac_studio.gui.analysis.panel import AnalysisPanel
from evac_studio.gui.analysis.window import AnalysisWindow
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.player import player_of


def install(shell: Shell) -> None:
    analyst = Analyst(shell, player_of(shell))
    window = AnalysisWindow(shell, analyst)

    def show_panel() -> None:
        dock.show()
        dock.raise_()

    tip = "Show the run's bottlenecks and floor maps"
    action = shell.add_action(
        "analysis", "Results", "Analysis", show_panel, tip=tip, icon="analysis", shortcut="F8", section="analysis"
    )
    shell.add_to_toolbar(action, group="export", labelled=True)
    tip = "Flows, clearing times, waiting times and maps, in a window of their own"
    shell.add_action(
        "charts",
        "Results",
        "Charts and tables…",
        window.bring_up,
        tip=tip,
        icon="table",
        shortcut="Shift+F8",
        section="analysis",
    )
    exports = AnalysisExports(shell, analyst)
    panel = AnalysisPanel(shell, analyst)
    dock = shell.add_dock(panel, "Analysis")
    dock.visibilityChanged.connect(panel.set_in_sight)
    for service in (analyst, window, panel, exports):
        shell.provide(service)
    shell.on_close(window.close)
