"""Where a study's tables come from, and how to read them."""

from pathlib import PurePath
from typing import Any, Literal, Self

from pydantic import PositiveFloat, field_validator, model_validator

from geonet.study.settings.section import Section, choice

TABLES = (
    *("regions", "products", "places", "customers", "demand", "sites", "plants", "lanes"),
    *("rates", "zones", "recipes", "duties"),
)
ORIGINS = ("file", "rows", "shipped")  # the keys that say where a table is
Shipped = Literal[
    "counties", "zips", "clusters", "populous_counties", "ports", "population", "near_demand"
]


class Correction(Section):
    """One cell, mended without touching the file."""

    row: int = choice(..., "As a spreadsheet counts it.", ge=0)
    column: str = choice(..., "Your header.")
    was: str = choice("", "What the cell holds. If it holds anything else, it is left alone.")
    to: str = choice("", "What to read instead.")


class TableSource(Section):
    """One table. `demand: FILE` is short for `demand.file`, and a list for `demand.rows`."""

    file: str | None = choice(None, "Path, relative to the study file.")
    sheet: str | None = choice(None, "Sheet of a workbook, or layer of a GeoPackage.")
    rows: tuple[dict[str, Any], ...] | None = choice(None, "The table itself, in place of a file.")
    shipped: Shipped | None = choice(None, "One of geonet's own tables, in place of a file.")
    countries: tuple[str, ...] = choice((), "The countries of `population`, by name or code.")
    count: int | None = choice(
        None,
        "How many `populous_counties` (400), `near_demand` (25) or `population` (1,000).",
        ge=1,
    )
    apart_km: float | None = choice(
        None,
        "Least distance between `populous_counties` (35 miles), `near_demand` (by the demand's "
        "spread) or `population` (20 km).",
        ge=0,
    )
    columns: dict[str, str | None] = choice(
        {}, "geonet's column name, with any unit, to your header; null ignores a column."
    )
    ignore: tuple[str, ...] = choice((), "Headers of columns to leave out, without a doubt.")
    trust: tuple[str, ...] = choice(
        (), "Headers of columns that are right as read, though doubted."
    )
    skip_faulty_rows: bool = choice(False, "Leave out rows with faults, and state their share.")
    corrections: tuple[Correction, ...] = choice((), "Cells to read otherwise than the file has.")
    skip_hidden_rows: bool | None = choice(None, "Whether to leave out a sheet's hidden rows.")
    values: str | None = choice(None, "What a wide matrix holds, such as `distance_mi`.")
    fill: dict[str, Any] = choice({}, "Values for blank cells and missing columns.")
    where: dict[str, str | tuple[str, ...]] = choice({}, "Keep only the rows with these values.")
    decimal: Literal[".", ","] | None = choice(None, "The decimal mark, where it is ambiguous.")
    encoding: str | None = choice(None, "A text file's encoding, such as `cp1250`.")
    day_first: bool | None = choice(None, "Whether 01/02/2024 is the first of February.")
    trust_coordinates: bool = choice(False, "Accept points that look swapped or mis-signed.")
    ignore_unknown_ids: bool = choice(False, "Skip lanes whose ends are not in the study.")
    total: float | None = choice(None, "Scale demand to add up to this.", gt=0)
    product_shares: dict[str, PositiveFloat] = choice({}, "Split demand into these products.")
    roll_up: Literal["zip3", "county", "state", "region"] | None = choice(
        None, "Merge the customers of each area. `state` is a state or province anywhere."
    )

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any) -> Any:
        if isinstance(given, str | PurePath):
            return {"file": str(given)}
        return {"rows": given} if isinstance(given, list | tuple) else given

    @field_validator("where", mode="before")
    @classmethod
    def _truths_as_text(cls, given: Any) -> Any:
        """YAML reads true and false as truth values, but cells are compared as text."""
        if not isinstance(given, dict):
            return given
        return {key: str(each) if isinstance(each, bool) else each for key, each in given.items()}

    @field_validator("countries", mode="before")
    @classmethod
    def _country_list(cls, given: Any) -> Any:
        given = [given] if isinstance(given, str | bool) else given
        if not isinstance(given, list | tuple):
            return given
        # YAML may read Norway's code as "no".
        texts = ["NO" if each is False else str(each) for each in given]
        return [name.strip() for text in texts for name in text.split(",")]

    @property
    def is_given(self) -> bool:
        """Whether it says where the table is."""
        return bool(self.file or self.shipped or self.rows)

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if sum(getattr(self, origin) is not None for origin in ORIGINS) > 1:
            raise ValueError("give only one of file, rows and shipped")
        if self.countries and self.shipped != "population":
            raise ValueError("`countries` is for `shipped: population`; to keep rows, use `where`")
        return self
