import pytest
from PySide6.QtWidgets import QLabel

from evac_studio.gui.toolkit.dialogs import Icon, message_box


@pytest.mark.parametrize("words", [1, 9, 12, 40])
def test_a_heading_of_any_length_is_shown_whole(bare_shell, qtbot, words):
    box = message_box(bare_shell.window, Icon.Question, " ".join(["venue"] * words), "It was kept.")
    with qtbot.waitExposed(box):
        box.show()
    label = box.findChild(QLabel, "qt_msgbox_label")
    if label.wordWrap():
        assert label.height() >= label.heightForWidth(label.width())
    else:
        assert label.width() >= label.fontMetrics().horizontalAdvance(label.text())
    box.close()
