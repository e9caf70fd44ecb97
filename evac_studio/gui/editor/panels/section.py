"""One part of the property panel."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from evac_studio.gui.forms.field import Commit
from evac_studio.scenario.base import Frozen


@dataclass(frozen=True)
class Section:
    """Without a title, it continues the section before.

    Settings to `skip` are shown elsewhere; `hidden` ones do not apply for now. A section that `folds` is shut unless
    something in it is set or the user opens it.
    """

    title: str
    kind: type[Frozen]
    objects: Sequence[Frozen]
    commit: Commit
    skip: tuple[str, ...] = ()
    note: str = ""
    hidden: tuple[str, ...] = ()
    folds: bool = False

    @property
    def keys(self) -> list[str]:
        return [key for key in self.kind.settings() if key not in self.skip + self.hidden]

    @property
    def layout(self) -> tuple[object, ...]:
        """Sections that are alike in this can share their widgets."""
        return self.kind, self.skip, bool(self.title), self.folds


def only(
    keys: Iterable[str], items: Sequence[Any], commit: Commit, *, fold: str = "", hidden: Iterable[str] = ()
) -> Section:
    """A section with some of the objects' settings, folded if it has a title for that."""
    kind, wanted = type(items[0]), set(keys)
    skip = tuple(key for key in kind.settings() if key not in wanted)
    return Section(fold, kind, items, commit, skip, hidden=tuple(hidden), folds=bool(fold))


def is_set(items: Sequence[Frozen], key: str) -> bool:
    """Whether any of them differs from the default."""
    default = type(items[0]).model_fields[key].default
    return any(getattr(item, key) != default for item in items)
