"""What every part of the schema shares: frozen, strict about keys, and at home in miles."""

from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, model_validator

from geonet.core.units import KM_PER_MILE

ASSUMPTION = "Assumption"


def figure(
    default: Any, meaning: str, source: str = ASSUMPTION, *, dollars: bool = False, **limits: Any
) -> Any:
    """A default that stands for a fact about the world. `dollars` marks one priced in USD."""
    extra: dict[str, Any] = {"source": source, "dollars": dollars}
    return Field(default, description=meaning, json_schema_extra=extra, **limits)


def choice(default: Any, meaning: str, **limits: Any) -> Any:
    """A setting that is the planner's to choose, and so has no source."""
    return Field(default, description=meaning, **limits)


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [each for member in get_args(annotation) for each in _choices(member)]


class Section(BaseModel):
    """A group of settings. A key that ends in `_km` may be given in miles as `_mi`."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _as_people_write(cls, given: Any) -> Any:
        """Accept a blank for the default, one name where a list is due, and choices in any case."""
        if not isinstance(given, dict):
            return given
        tidied = dict(given)
        for key in given.keys() & cls.model_fields.keys():
            field, value = cls.model_fields[key], given[key]
            if value is None and not (
                field.is_required() or type(None) in get_args(field.annotation)
            ):
                del tidied[key]
            elif field.annotation == tuple[str, ...] and isinstance(value, str | int):
                tidied[key] = [value]
            elif isinstance(value, str | int):
                by_text = {str(each): each for each in _choices(field.annotation)}
                tidied[key] = by_text.get(str(value).lower(), value)
        return tidied

    @model_validator(mode="before")
    @classmethod
    def _miles_to_km(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        converted = dict(given)
        for key, value in given.items():
            km_key = f"{str(key)[:-3]}_km"
            if str(key).endswith("_mi") and km_key in cls.model_fields:
                if km_key in given:
                    raise ValueError(f"give {key} or {km_key}, not both")
                factor = 1 / KM_PER_MILE if "_per_" in key else KM_PER_MILE
                try:
                    converted[km_key] = None if value is None else float(value) * factor
                except (TypeError, ValueError, OverflowError):
                    raise ValueError(f"{key} is {value!r}, but it should be a number") from None
                del converted[key]
        return converted
