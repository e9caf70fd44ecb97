"""What a movement model does where it misses a test. A cause is given only where switching it off has shown it."""

_UNEXPLAINED = "The cause is not known. Do not rely on the model for such situations."

_FINDINGS: dict[str, dict[tuple[str, ...], str]] = {
    "social_force": {
        ("rimea-4", "rimea-16", "corridors"): "Speed hardly falls with density. The model is not calibrated.",
        ("bottlenecks", "rimea-12", "imo-11"): "Openings and stairs pass too many. The model is not calibrated.",
    },
    "grid": {
        ("bottlenecks", "numerics", "placement", "widths"): (
            "Openings are whole lanes of 0.4 m, so flow comes in steps and depends on how the plan lies on the cells."
        ),
        ("rimea-4", "rimea-16", "corridors"): "People either walk at full speed or stand. The model is not calibrated.",
        ("rimea-15",): "People queue at the inner corner of a bend.",
    },
    "steering": {
        ("rimea-4", "rimea-16", "corridors", "bottlenecks", "imo-8", "imo-11"): (
            "Speed in a crowd follows from our `time_gap` and `personal_space`, which are not calibrated."
        ),
        ("rimea-15",): "People queue at the inner corner of a bend.",
    },
}

_IN_ANY_MODEL = {
    "library": "Fit volunteers pass doors far faster than this building's occupants did. Use door mode 'design'.",
}


def explain(movement: str, case: str) -> str:
    return next(
        (finding for cases, finding in _FINDINGS.get(movement, {}).items() if case in cases),
        _IN_ANY_MODEL.get(case, _UNEXPLAINED),
    )
