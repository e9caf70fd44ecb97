"""Where the smoke comes from, and the limits that it is judged by."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.shapes import Coordinate


class SmokeParameters(Frozen):
    """`title` names the source in the window."""

    title: ClassVar[str]


class Zones(SmokeParameters):
    """A hot and a cool layer in each room, from the plan and its fires."""

    title = "Two-zone model"
    type: Literal["zones"] = "zones"
    ambient: Number = setting(20.0, "Ambient", "Indoors and outdoors, at the start.", unit="°C", within=(-40.0, 50.0))


class Fds(SmokeParameters):
    """The slices of a finished or running FDS case."""

    title = "FDS results"
    type: Literal["fds"] = "fds"
    path: str = setting("", "File", "The case's .smv file. In a scenario file, from that file's folder.")
    offset: Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=3)] = setting(
        (0.0, 0.0, 0.0), "Offset", "[x, y, z] in metres: where the case's origin lies on the plan."
    )

    @property
    def shift(self) -> tuple[float, ...]:
        return (*self.offset, 0.0)[:3]


class Uniform(SmokeParameters):
    """The same air everywhere and at all times, for checks by hand."""

    title = "Uniform"
    type: Literal["uniform"] = "uniform"
    extinction: Number = setting(0.0, "Extinction", "The coefficient K.", unit="1/m", within=(0.0, 1000.0))
    co: Number = setting(0.0, "CO", "Carbon monoxide.", unit="ppm", within=(0.0, 60_000.0))
    co2: Number = setting(0.0, "CO₂", "Carbon dioxide, by volume.", unit="%", within=(0.0, 30.0))
    o2: Number = setting(20.9, "O₂", "Oxygen, by volume.", unit="%", within=(0.0, 100.0))
    temperature: Number = setting(20.0, "Temperature", "Of the air.", unit="°C", within=(-50.0, 1500.0))


Smoke = Annotated[Zones | Fds | Uniform, Field(discriminator="type")]


class Tenability(Frozen):
    """When a place is untenable, and what smoke does to people."""

    height: Number = setting(2.0, "Head height", "Where air is judged and breathed.", unit="m", within=(0.3, 5.0))
    visibility: Number = setting(10.0, "Visibility", "The least that is tenable.", unit="m", within=(0.1, 25.0))
    small_room_visibility: Number = setting(
        5.0, "In small rooms", "The least visibility there.", unit="m", within=(0.1, 25.0)
    )
    small_room_area: Number = setting(100.0, "Small room", "A room is small below this.", unit="m²", within=(0.0, 1e4))
    visibility_factor: Number = setting(
        3.0, "Visibility factor", "Visibility is this over K: 3 for reflecting signs, 8 for lit ones.", within=(1, 10)
    )
    dose: Number = setting(0.3, "Dose", "The most that is tenable, of gas and of heat alike.", within=(0.01, 1.0))
    layer_temperature: Number = setting(
        200.0, "Hot layer", "At 200 °C it radiates about 2.5 kW/m².", unit="°C", within=(60.0, 600.0)
    )
    temperature: Number | None = setting(
        None, "Temperature", "The most at head height, besides the dose.", unit="°C", within=(55.0, 300.0)
    )
    floor_share: Number = setting(
        0.0,
        "Share of floor",
        "A room is untenable when more than this share is, or any place that somebody stands in.",
        within=(0.0, 0.5),
    )
    incapacitating_dose: Number = setting(
        1.0, "Incapacitating dose", "At 1, half of all people would have collapsed.", within=(0.01, 10.0)
    )
    speed_law: Literal["frantzich_nilsson", "jin"] = setting(
        "frantzich_nilsson", "Speed in smoke", "Jin's subjects, in irritant smoke, were far slower."
    )
