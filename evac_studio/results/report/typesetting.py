"""Fonts and paragraphs for the PDF."""

from contextlib import suppress
from functools import cache
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from matplotlib import font_manager
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Paragraph

from evac_studio.results.charts.fonts import usual_font
from evac_studio.results.charts.style import INK, font_families

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"


def paragraph(text: str, size: float = 9, *, bold: bool = False, colour: str = INK, **look: Any) -> Paragraph:
    """Plain text, which is never read as markup."""
    pieces = [f'<font name="{font}">{escape(run)}</font>' if font else escape(run) for font, run in runs_by_font(text)]
    look = {"fontName": BOLD if bold else REGULAR, "fontSize": size, "leading": 1.4 * size, "textColor": colour} | look
    return Paragraph("".join(pieces).replace("\n", "<br/>"), ParagraphStyle("text", bulletFontName=REGULAR, **look))


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    own = BOLD if bold else REGULAR
    return float(sum(pdfmetrics.stringWidth(run, font or own, size) for font, run in runs_by_font(text)))


def runs_by_font(text: str) -> list[tuple[str | None, str]]:
    """The text in pieces, each with the font that fills in for it, or None where the usual one serves."""
    usual = _usual_characters()

    def font_for(character: str) -> str | None:
        if ord(character) in usual or character.isspace():
            return None
        return next((font.fontName for font in _other_fonts() if ord(character) in font.face.charToGlyph), None)

    return [(font, "".join(run)) for font, run in groupby(text, font_for)]


@cache
def _usual_characters() -> frozenset[int]:
    fonts = [TTFont(name, usual_font(bold=name == BOLD)) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph)


@cache
def _other_fonts() -> list[TTFont]:
    fonts = []
    for index, family in enumerate(font_families()[1:]):
        # Fonts with PostScript outlines cannot be embedded.
        with suppress(TTFError):
            fonts.append(TTFont(f"other-{index}", str(font_manager.findfont(family))))
            pdfmetrics.registerFont(fonts[-1])
    return fonts
