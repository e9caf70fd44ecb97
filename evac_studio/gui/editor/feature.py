"""Puts the plan editor and its panels into the window."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from evac_studio.gui.core.frame import put
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.editor.commands.arranging import Arranging
from evac_studio.gui.editor.commands.context_menu import ContextMenu
from evac_studio.gui.editor.commands.editing import Clipboard, History, Selecting
from evac_studio.gui.editor.commands.storeys import StoreyCommands
from evac_studio.gui.editor.commands.viewing import add_view_commands
from evac_studio.gui.editor.panels.problems import ProblemList
from evac_studio.gui.editor.panels.properties import PropertyPanel
from evac_studio.gui.editor.panels.tree import ObjectTree
from evac_studio.gui.editor.plan_editor import PlanEditor
from evac_studio.gui.toolkit.widgets import column


def install(shell: Shell) -> None:
    editor = PlanEditor(shell)
    put(shell.window.plan_pane, editor.canvas, stretch=1)
    for commands in (History, Clipboard, Selecting, Arranging, ContextMenu):
        commands(shell, editor)
    storeys = StoreyCommands(shell)
    add_view_commands(shell, editor)
    tree, properties, problems = ObjectTree(shell), PropertyPanel(editor.bench), ProblemList(shell)
    tree.sought.connect(editor.show_selection)
    problems.chosen.connect(editor.show_problem)
    for service in (editor, storeys, tree, properties, problems):
        shell.provide(service)
    _add_docks(shell, editor, tree, properties)
    shell.add_bottom_panel(problems, "Problems")
    shell.window.statusBar().addPermanentWidget(problems.summary)
    # On the start page it would count the errors of a plan that nobody has begun.
    window = shell.window
    window.pages.currentChanged.connect(
        lambda: problems.summary.setVisible(window.pages.currentWidget() is window.workspace)
    )


def _add_docks(shell: Shell, editor: PlanEditor, tree: ObjectTree, properties: PropertyPanel) -> None:
    side = QWidget()
    column(side, editor.toolbox, tree, spacing=0)
    left, right = shell.add_dock(side, "Tools and objects", left=True), shell.add_dock(properties, "Properties")
    shell.window.workspace.resizeDocks([left, right], [224, 310], Qt.Orientation.Horizontal)

    def show_properties() -> None:
        if shell.document.selection:
            right.raise_()

    def show_models() -> None:
        shell.document.select([])
        right.show()
        right.raise_()

    shell.document.selection_changed.connect(show_properties)
    shell.document.replaced.connect(right.raise_)
    # Once the other features have added their tabs.
    QTimer.singleShot(0, right, right.raise_)
    tip = "Choose the movement and routing models, the seed and the time limit"
    shell.add_action("models", "Edit", "Scenario and models", show_models, tip=tip, section="models", icon="settings")
