"""The base of every scenario class, and the description of a setting that files and forms share."""

from dataclasses import dataclass
from functools import cache
from numbers import Integral
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    Strict,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from evac_studio.errors import InputError, suggest
from evac_studio.phrases import all_of
from evac_studio.scenario.messages import describe

Number = Annotated[float, Strict()]


@dataclass(frozen=True)
class Setting:
    """How a value is shown in a form, and the range that it must keep."""

    title: str
    help: str
    unit: str
    low: float | None
    high: float | None

    def require_in_range(self, value: float, what: str = "the value") -> None:
        if self.low is not None and self.high is not None and not self.low <= value <= self.high:
            unit = f" {self.unit}" if self.unit else ""
            found, low, high = (f"{n:,}" if isinstance(n, int) else f"{n:.10g}" for n in (value, self.low, self.high))
            raise ValueError(f"{what} is {found}{unit}. Use {low} to {high}{unit}.")


def setting(default: Any, title: str, help: str, *, unit: str = "", within: tuple[float, float] | None = None) -> Any:
    """Declare a field that appears in property forms. For distributions, `within` also cuts the draws."""
    low, high = within or (None, None)
    return Field(default, title=title, description=help, json_schema_extra={"unit": unit, "low": low, "high": high})


class Frozen(BaseModel):
    """Immutable, validated, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, defer_build=True)

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        """The fields declared with `setting`, in order."""
        return _settings(cls)

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields replaced. Raises `InputError` for a value that does not fit."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        try:
            return self.model_validate(given | {name: _plain(value) for name, value in changes.items()})
        except ValidationError as error:
            raise InputError(describe(error)) from error

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data.keys() - _keys(cls):
                raise ValueError(f"unknown key '{key}'. {_remedy(cls, str(key))}")
        return data

    @field_validator("*")
    @classmethod
    def _in_range(cls, value: Any, info: ValidationInfo) -> Any:
        if described := _settings(cls).get(info.field_name or ""):
            if isinstance(value, int | float):
                described.require_in_range(value)
            elif hasattr(value, "require_within"):
                value.require_within(described)
        return value


def _plain(value: Any) -> Any:
    """A script's loop over a numpy range gives numpy's own whole numbers."""
    return int(value) if isinstance(value, Integral) and not isinstance(value, int) else value


def _remedy(cls: type[Frozen], key: str) -> str:
    """For an unknown key. That of another model is no typing error: the model has not been chosen."""
    family: Any = cls.__base__
    models = family.__subclasses__() if "type" in cls.model_fields else []
    if owners := [f"'{each.model_fields['type'].default}'" for each in models if key in each.model_fields]:
        own = cls.model_fields["type"].default
        return f"It belongs to {all_of(owners)}, and the type here is '{own}'. Change the type, or remove the key."
    return suggest(key, [field.alias or name for name, field in cls.model_fields.items()])


@cache
def _keys(cls: type[Frozen]) -> frozenset[str]:
    return frozenset(cls.model_fields) | {field.alias for field in cls.model_fields.values() if field.alias}


@cache
def _settings(cls: type[Frozen]) -> dict[str, Setting]:
    described: dict[str, Setting] = {}
    for name, field in cls.model_fields.items():
        extra: Any = field.json_schema_extra
        if extra:
            described[name] = Setting(field.title or name, field.description or "", **extra)
    return described
