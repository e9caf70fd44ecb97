"""Smoke from the plan: the two-zone model, with the doors as people leave them."""

import math

import numpy as np
from scipy.sparse import csr_array

from evac_studio.kernels.compiler import Floats, kernel
from evac_studio.kernels.dispatch import Repeated
from evac_studio.scenario.smoke import Zones
from evac_studio.simulation.frames import CO, CO2, EXTINCTION, INTERFACE, O2, TEMPERATURE, UPPER_LAYER
from evac_studio.simulation.smoke.air import at_height
from evac_studio.simulation.smoke.places import build_places
from evac_studio.simulation.smoke.source import Source
from evac_studio.simulation.smoke.zone_model import state
from evac_studio.simulation.smoke.zone_model.assembly import AIR_MOLAR_MASS, OXYGEN_MOLAR_MASS, assemble, lit_fires
from evac_studio.simulation.smoke.zone_model.state import Layers, mass_fraction
from evac_studio.simulation.smoke.zone_model.stepping import LONGEST_STEP, ZoneModel, advance
from evac_studio.space.rasters.raster import Raster
from evac_studio.space.smoke.vents import find_vents
from evac_studio.space.smoke.voids import find_voids
from evac_studio.space.smoke.zones import SENSOR_REACH, Zoning

_ZERO_CELSIUS = 273.15
# A shut door leaks through this share of its opening: about 0.02 m² for one leaf (EN 12101-6, second-hand).
_SHUT_SHARE = 0.01
# A self-closing door is open for this many seconds after somebody has passed.
CLOSING_TIME = 4.0
# Flashover is to be expected under a layer of this many °C.
_FLASHOVER = 500.0
# A fire is starved once it has lacked the oxygen for this share of its heat so far.
_STARVED = 0.1
_SECONDS_AT_ONCE, _SAMPLES_A_SECOND = 64, 8


class ZoneSource(Source):
    def __init__(self, zoning: Zoning, raster: Raster, given: Zones) -> None:
        voids, level_vents = find_voids(zoning)
        super().__init__(build_places(zoning, raster, zoning.shapes, np.arange(len(zoning.shapes)), voids))
        vents, topology = find_vents(zoning) + level_vents, zoning.topology
        self.model = assemble(zoning, voids, vents, given.ambient + _ZERO_CELSIUS)
        self._fires, self._step = [fire for fire, _ in lit_fires(zoning)], Repeated(_advance)
        self._widths, self._powers = self.model.vents.width.copy(), np.empty((0, 0))
        vent, line = np.reshape([(row, line) for row, each in enumerate(vents) for line in each.lines], (-1, 2)).T
        shape = (len(self._widths), len(topology.lines))
        self._lines_of_vents = csr_array((np.ones(len(vent)), (vent.astype(int), line.astype(int))), shape=shape)
        self._timed = {line: door for line, door in topology.openings.items() if door.is_timed}
        self._closers = np.array([line for line, door in topology.openings.items() if door.self_closing], dtype=int)
        self._leads_off_plan = np.array([line.kind == "last_resort" for line in topology.lines], dtype=bool)
        self._shut = np.zeros(len(topology.lines), dtype=bool)
        floors = list(enumerate(topology.layout.scenario.floors))
        sensors = [(index, floor, sensor) for index, floor in floors for sensor in floor.sensors]
        found = (zoning.at(index, topology.layout.local(each.position), SENSOR_REACH) for index, _, each in sensors)
        self._sensor_zones = np.fromiter(found, dtype=int)
        self._sensor_floors = (
            np.array([floor.elevation for _, floor, _ in sensors]) - self.places.bottom[self._sensor_zones]
        )
        self._sensor_heights = self._sensor_floors + [sensor.height for *_, sensor in sensors]
        self._wanted = np.zeros(len(self._fires))
        self._flashover_at = math.inf
        self._starved_at = np.full(len(self._fires), math.inf)

    def advance(self, second: int, passed_at: Floats, air: Floats) -> None:
        if second:
            self._set_doors(second - 0.5, passed_at)
            self.model.fires.wanted[:] = self._power(second - 1)
        hottest = self._step.call(self.model, float(second > 0), air)
        if hottest > _FLASHOVER:
            self._flashover_at = min(self._flashover_at, second)
        self._wanted += self.model.fires.wanted
        if second % 5 == 0:
            starved = self.model.released < (1 - _STARVED) * self._wanted
            self._starved_at[starved] = np.minimum(self._starved_at[starved], second)

    def _power(self, second: int) -> Floats:
        """Each fire's mean watts in the second from then."""
        if second % _SECONDS_AT_ONCE == 0:
            times = second + (np.arange(_SECONDS_AT_ONCE * _SAMPLES_A_SECOND) + 0.5) / _SAMPLES_A_SECOND
            samples = np.reshape([fire.power(times) for fire in self._fires], (-1, _SECONDS_AT_ONCE, _SAMPLES_A_SECOND))
            self._powers = 1e3 * samples.mean(axis=2)
        return self._powers[:, second % _SECONDS_AT_ONCE]

    def _set_doors(self, time: float, passed_at: Floats) -> None:
        shut = self._leads_off_plan.copy()
        shut[self._closers] = passed_at[self._closers] < time - CLOSING_TIME + 0.5
        for line, door in self._timed.items():
            shut[line] |= not door.is_open(time)
        if (shut != self._shut).any():
            self._shut = shut
            self.model.vents.width[:] = self._widths * np.where(self._lines_of_vents @ shut > 0, _SHUT_SHARE, 1.0)

    def measure(self, air: Floats) -> Floats:
        own = air[self._sensor_zones]
        interface = own[:, INTERFACE] - self._sensor_floors
        return np.column_stack([at_height(own, self._sensor_heights), own[:, UPPER_LAYER + TEMPERATURE], interface])

    def warnings(self, until: float) -> list[str]:
        found = [
            f"Fire '{fire.id}' runs short of oxygen from about {time:.0f} s, and gives less heat and smoke than its "
            "design fire. Glass that breaks would feed it: draw that as a window, and run again."
            for fire, time in zip(self._fires, self._starved_at.tolist(), strict=True)
            if time <= until
        ]
        if self._flashover_at <= until:
            found.append(
                f"The hot layer passes {_FLASHOVER:.0f} °C at about {self._flashover_at:.0f} s, when flashover is to "
                "be expected. A zone model does not hold after it: do not rely on times later than that."
            )
        return found


@kernel
def _advance(model: ZoneModel, seconds: float, air: Floats) -> float:
    """Returns the temperature of the hottest layer."""
    advance(model, seconds, LONGEST_STEP)
    return _write_air(model.layers, model.zones.bottom, air)


@kernel
def _write_air(layers: Layers, bottom: Floats, air: Floats) -> float:
    hottest = -math.inf
    for zone in range(len(bottom)):
        air[zone, INTERFACE] = layers.interface[zone] - bottom[zone]
        for layer in range(2):
            own = air[zone, layer * UPPER_LAYER :]
            own[TEMPERATURE] = layers.temperature[zone, layer] - _ZERO_CELSIUS
            own[EXTINCTION] = state.SPECIFIC_EXTINCTION * layers.per_volume[zone, layer, state.SOOT]
            own[CO] = 1e6 * mass_fraction(layers, zone, layer, state.CARBON_MONOXIDE) * AIR_MOLAR_MASS / 28.01
            own[CO2] = 100 * mass_fraction(layers, zone, layer, state.CARBON_DIOXIDE) * AIR_MOLAR_MASS / 44.01
            own[O2] = 100 * mass_fraction(layers, zone, layer, state.OXYGEN) * AIR_MOLAR_MASS / OXYGEN_MOLAR_MASS
            hottest = max(hottest, own[TEMPERATURE])
    return hottest
