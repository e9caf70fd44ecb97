"""The layers that a user means by the names that they typed."""

from fnmatch import fnmatchcase

from evac_studio.errors import InputError, suggest
from evac_studio.formats.drawing import Drawing, Role
from evac_studio.formats.layer_names import role_by_name
from evac_studio.formats.plans.layer_roles import Given


def given_roles(drawing: Drawing, named: dict[Role, list[str] | None]) -> Given:
    """Each text lists layers with commas between; a name may hold * and ?."""
    given: Given = {}
    for role, texts in named.items():
        # A layer's own name may hold a comma.
        patterns = [
            part.strip() for text in texts or () for part in ([text] if text in drawing.layers else text.split(","))
        ]
        if texts is not None:
            given[role] = []
        for pattern in filter(None, patterns):
            exact = [name for name in drawing.layers if name.casefold() == pattern.casefold()]
            found = exact or [name for name in drawing.layers if fnmatchcase(name.casefold(), pattern.casefold())]
            found += _parts(drawing, pattern, role)
            if not found:
                raise InputError(
                    f"The drawing has no layer '{pattern}' with shapes on it. {suggest(pattern, drawing.layers)}"
                )
            given[role] += found
    return given


def _parts(drawing: Drawing, name: str, role: Role) -> list[str]:
    """The blocks that were split off a layer, where their own names agree with the role."""
    parts = (layer for layer in drawing.layers.values() if layer.name.casefold().startswith(f"{name.casefold()} › "))
    return [layer.name for layer in parts if role in ("ignore", role_by_name(layer.block))]
