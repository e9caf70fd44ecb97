"""The capacities and stair speeds of SFPE's hydraulic method, which design mode and the hand calculation share."""

# Persons per second and metre of width, less a boundary layer on each side.
DESIGN_DOOR_FLOW = 1.3
DESIGN_STAIR_FLOW = 1.01
BOUNDARY_LAYER = 0.15
_LEAST_EFFECTIVE_WIDTH = 0.1
# SFPE's 0.92 m/s down steps of 18/28 cm is 68 % of Weidmann's 1.34 m/s; the IMO groups climb at about half their speed.
USUAL_STAIR_SHARES = (0.68, 0.5)


def design_flow(clear_width: float, specific_flow: float = DESIGN_DOOR_FLOW) -> float:
    """The SFPE capacity in persons/s."""
    return specific_flow * max(clear_width - 2 * BOUNDARY_LAYER, _LEAST_EFFECTIVE_WIDTH)
