"""What a report is made of. All text is plain: no markup is read from it, so users' names stay text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Tone = Literal["good", "bad", "warning", "neutral"]

# For each tone, the colours of the text and of its ground.
TONES = {
    "good": ("#0b6b4f", "#e2f4ec"),
    "bad": ("#a32f00", "#fde9df"),
    "warning": ("#7a5200", "#fdf3d8"),
    "neutral": ("#3d4852", "#eef1f4"),
}

_NUMBER = re.compile(r"[–—]?|[-+−±<>≤≥]? ?\d[\d,.]*( ?(–|to|±) ?[-+−]?\d[\d,.]*)?( ?\S{1,10})?")


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Notice:
    """A paragraph that must not be overlooked."""

    text: str
    tone: Tone = "warning"


@dataclass(frozen=True)
class Facts:
    """Pairs of a label and a value, one below the other."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Highlights:
    """A few pairs of a label and a value, side by side in large type."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Badge:
    """A table cell with a coloured verdict."""

    text: str
    tone: Tone = "neutral"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str | Badge]]
    caption: str = ""

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold only numbers, and so align to the right. The first holds names."""
        return [
            column > 0 and all(isinstance(cell := row[column], str) and _NUMBER.fullmatch(cell) for row in self.rows)
            for column in range(len(self.header))
        ]

    def without_empty_columns(self) -> "Table":
        kept = [column for column in range(len(self.header)) if any(row[column] != "–" for row in self.rows)]
        rows = [[row[column] for column in kept] for row in self.rows]
        return Table([self.header[column] for column in kept], rows, self.caption) if kept else self


@dataclass(frozen=True)
class Picture:
    """A PNG. It is shown at the size that its resolution gives, and no larger than the page."""

    png: bytes
    caption: str = ""


Block = Text | Heading | Bullets | Notice | Facts | Highlights | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    """`facts` stand under the title."""

    title: str
    subtitle: str
    sections: Sequence[Section]
    facts: Sequence[tuple[str, str]] = ()
