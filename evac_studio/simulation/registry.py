"""Which class implements which part. Classes are named as text, so that a run loads only the models it uses."""

from importlib import import_module
from typing import Any

MOVEMENTS = {
    "social_force": "evac_studio.simulation.movement.social_force.movement:SocialForceMovement",
    "headway": "evac_studio.simulation.movement.headway.movement:HeadwayMovement",
    "grid": "evac_studio.simulation.movement.grid.movement:GridMovement",
    "steering": "evac_studio.simulation.movement.steering.movement:SteeringMovement",
}
ROUTINGS = {
    "nearest": "evac_studio.simulation.routing.nearest:NearestRouting",
    "perspective": "evac_studio.simulation.routing.perspective.routing:PerspectiveRouting",
    "jam_aware": "evac_studio.simulation.routing.jam_aware:JamAwareRouting",
    "stagewise": "evac_studio.simulation.routing.stagewise:StagewiseRouting",
    "fixed_split": "evac_studio.simulation.routing.fixed_split:FixedSplitRouting",
}
SMOKE_SOURCES = {
    "zones": "evac_studio.simulation.smoke.zone_source:ZoneSource",
    "fds": "evac_studio.simulation.smoke.fds_source:FdsSource",
    "uniform": "evac_studio.simulation.smoke.source:UniformSource",
}

# Optional parts, each built where its `is_needed` holds: before routing, between routing and movement, and after.
LEARNING = (
    "evac_studio.simulation.errands.arrivals:Arrivals",
    "evac_studio.simulation.smoke.exposure:Exposure",
    "evac_studio.simulation.knowledge.fire_awareness:FireAwareness",
    "evac_studio.simulation.knowledge.learning:Learning",
)
ADJUSTING = (
    "evac_studio.simulation.ground.escalators:Escalators",
    "evac_studio.simulation.errands.errands:Errands",
    "evac_studio.simulation.knowledge.exit_search:ExitSearch",
    "evac_studio.simulation.knowledge.relatives:Relatives",
    "evac_studio.simulation.ground.zones:Zones",
    "evac_studio.simulation.passages.squeezing:Squeezing",
    "evac_studio.simulation.passages.blocked_leaves:BlockedLeaves",
)
OBSERVING = (
    "evac_studio.simulation.knowledge.display:KnowledgeDisplay",
    "evac_studio.simulation.entropy.crowd:CrowdEntropy",
    "evac_studio.simulation.passages.one_way_traps:OneWayTraps",
    "evac_studio.simulation.smoke.assessment:Assessment",
)


def part_class(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)
