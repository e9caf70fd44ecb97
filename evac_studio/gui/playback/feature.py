"""Adds running, watching and exporting to the window."""

from evac_studio.gui.core.shell import Shell
from evac_studio.gui.playback.exports.actions import Exports
from evac_studio.gui.playback.newest import stop_all
from evac_studio.gui.playback.panels.inspector import Inspector
from evac_studio.gui.playback.panels.live import LivePanel
from evac_studio.gui.playback.panels.transport import Transport
from evac_studio.gui.playback.player import Player
from evac_studio.gui.playback.view.pane import ViewPane

_WIDE_ENOUGH_FOR_BOTH = 1600


def install(shell: Shell) -> None:
    shell.on_close(lambda: stop_all(shell.window))
    player = Player(shell)
    pane, transport, live = ViewPane(shell, player), Transport(shell, player), LivePanel(shell, player)
    inspector = Inspector(player, shell.theme)
    for service in (player, pane, transport, live, inspector, Exports(shell, player, pane.canvas)):
        shell.provide(service)
    shell.set_view_pane(pane)
    shell.add_transport(transport)
    shell.add_bottom_panel(live, "Live")
    dock = shell.add_dock(inspector, "Person")

    def show_inspector() -> None:
        dock.show()
        dock.raise_()

    def show_counts() -> None:
        if player.stage and player.time == 0:
            shell.show_bottom_panel(live)

    def play_example() -> None:
        if shell.window.width() < _WIDE_ENOUGH_FOR_BOTH:
            shell.show_panes("3d")
        player.run_document()

    player.view.person_chosen.connect(show_inspector)
    player.run_changed.connect(show_counts)
    shell.play_requested.connect(play_example)
