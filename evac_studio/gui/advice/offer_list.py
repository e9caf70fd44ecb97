"""The proposals as a list of cards."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from evac_studio.gui.advice.offers import Offer
from evac_studio.gui.toolkit.widgets import column, label, with_units_attached


class OfferList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Proposals")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.offers: Sequence[Offer] = ()

    @property
    def chosen(self) -> Offer | None:
        return self.offers[self.currentRow()] if 0 <= self.currentRow() < len(self.offers) else None

    def show_offers(self, offers: Sequence[Offer]) -> None:
        self.offers = ()
        self.clear()
        self.offers = offers
        for offer in offers:
            item = QListWidgetItem(self)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, " ".join((offer.title, *offer.details)))
            self.setItemWidget(item, _card(offer))
        self._fit_cards()
        self.setCurrentRow(0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_cards()

    def _fit_cards(self) -> None:
        width = self.viewport().width()
        for item in map(self.item, range(self.count())):
            self.itemWidget(item).ensurePolished()
            item.setSizeHint(QSize(width, self.itemWidget(item).heightForWidth(width - 12) + 8))


def _card(offer: Offer) -> QWidget:
    card, (gain, *rest) = QWidget(), map(with_units_attached, offer.details)
    title = label(with_units_attached(f"{offer.tag}. {offer.title}"), "heading")
    others = (label(text, "warning" if offer.is_alarming or place else "muted") for place, text in enumerate(rest))
    column(card, title, label(gain), *others, margin=6, spacing=2)
    card.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    card.setStyleSheet("background: transparent;")
    return card
