"""Distance matrices."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from geonet.service.schemas.common import Body, Latitude, Longitude, Name


class Place(Body):
    """Give `lat` and `lon`, or in the US a `zip`, a `fips`, or a `city` and `state`."""

    id: Name | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    zip: Name | None = None
    fips: Name | None = None
    city: Name | None = None
    state: Name | None = None


class MatrixRequest(Body):
    """As `geonet matrix`, on the service's roads."""

    origins: list[Place] = Field(min_length=1)
    destinations: list[Place] | None = Field(None, description="Default: origins.", min_length=1)
    profile: Literal["truck", "car"] = "truck"
    route: Literal["fastest", "shortest"] = "fastest"
    trust_coordinates: bool = Field(False, description="Accept points that look swapped.")


class Matrix(BaseModel):
    """A row for each origin; null where there is no route."""

    origins: list[str]
    destinations: list[str]
    distance_km: list[list[float | None]]
    duration_h: list[list[float | None]]
    audit: dict[str, Any] = Field(description="Snap distances, unreachable pairs and estimates.")
