"""Why a movement model misses a test, as far as we have found out."""

_UNEXPLAINED = "The cause is not known. Do not rely on the model for such situations."

_CAUSES: dict[str, dict[tuple[str, ...], str]] = {
    "social_force": {
        ("rimea-4", "rimea-16", "corridors"): (
            "Forces from ahead and from behind cancel, so speed hardly falls with density; the oncoming meet head-on."
        ),
        ("bottlenecks", "rimea-12", "imo-11"): (
            "Those behind push those ahead on, and the published constants were meant for wider bodies. Openings and "
            "stairs pass too many, the more so the larger the crowd."
        ),
        ("widths",): "Flow rises by over a fifth in one step of 5 cm; it never falls. The model is not calibrated.",
    },
    "grid": {
        ("bottlenecks", "numerics", "placement", "widths"): (
            "Openings are whole lanes of 0.4 m, so flow comes in steps and depends on how the plan lies on the cells."
        ),
        ("rimea-4", "rimea-16", "corridors"): (
            "People walk at full speed while a cell ahead is free, and stand when none is; there is nothing between."
        ),
        ("rimea-15",): "Everybody aims at the inner corner, and queues there.",
    },
    "steering": {
        ("rimea-4", "rimea-16", "corridors", "bottlenecks", "imo-8", "imo-11"): (
            "People take on their neighbours' mean speed and stop for anybody in the way, so a crowd slows itself "
            "down. The model is not calibrated."
        ),
        ("rimea-7",): "People turn toward their neighbours, which lengthens their way.",
        ("rimea-11", "rimea-15"): "People gather, and aim at one point: the inner corner, or the near exit.",
    },
}


_IN_ANY_MODEL = {
    "library": "Fit volunteers pass doors far faster than this building's occupants did. Use door mode 'design'.",
}


def explain(movement: str, case: str) -> str:
    return next(
        (cause for cases, cause in _CAUSES.get(movement, {}).items() if case in cases),
        _IN_ANY_MODEL.get(case, _UNEXPLAINED),
    )
