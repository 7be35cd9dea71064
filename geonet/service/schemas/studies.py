"""Studies, how they were read, and their scenarios."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, JsonValue, model_validator

from geonet.service.schemas.common import (
    Amount,
    Body,
    Choice,
    Id,
    Latitude,
    Longitude,
    Name,
    Overrides,
)


class TableReading(BaseModel):
    """How one table was read."""

    rows: int | None = Field(description="Null if the table could not be read.")
    headers: list[str]
    columns: dict[str, str] = Field(description="geonet's name of each column, to its header.")
    known_columns: list[str] = Field(description="Every column that such a table may have.")
    column_words: dict[str, str] = Field({}, description="What the page calls each of those.")
    sample: dict[str, list[str]] = Field(description="The first cells under each header.")


class Doubt(BaseModel):
    """Something that may have been misread."""

    message: str
    fix: str = Field(description="The one step that settles it.")


class FaultyCell(BaseModel):
    """Where a fault is, for the table's `corrections`."""

    table: str
    row: int
    header: str = Field(description="Blank if the fault is the whole row's.")
    cells: dict[str, str] = Field(description="The row, by header.")


class Issue(BaseModel):
    """Something that reading or pricing found, in words that name no setting."""

    kind: Literal["fault", "conflict", "doubt", "warning", "note"]
    message: str
    choices: list[Choice]
    cell: FaultyCell | None = None


class Reading(BaseModel):
    """What reading a study found. It can be run once it has no faults."""

    faults: list[str] = []
    doubts: list[Doubt] = []
    warnings: list[str] = Field(default=[], description="They start with the doubts, as text.")
    notes: list[str] = []
    tables: dict[str, TableReading] = {}
    settings: dict[str, Any] | None = Field(default=None, description="With all defaults.")
    issues: list[Issue] = Field(default=[], description="All of those, and what pricing found.")
    outline: dict[str, Any] | None = Field(default=None, description="For the page's forms.")


class _SiteFigures(Body):
    """In the study's units; rent is for a sq ft. Without costs, local rent and wages apply."""

    id: Annotated[Name, Field(min_length=1)]
    name: Annotated[Name, Field(min_length=1)] | None = None
    status: Literal["candidate", "existing", "open", "closed"] | None = None
    capacity: Amount = None
    fixed_cost: Amount = None
    variable_cost: Amount = None
    rent: Amount = None
    wage: Amount = None
    opening_cost: Amount = None
    closing_cost: Amount = None


class Candidate(_SiteFigures):
    """One more candidate site."""

    lat: Latitude
    lon: Longitude


class SiteEdit(_SiteFigures):
    """The figures given replace the site's own, and null clears one. With a place it is added."""

    size: Name | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _has_a_whole_place(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither")
        return self


class Question(Body):
    """What is asked on top of a study."""

    scenario: Name | None = Field(None, description="One of the study file's own.")
    overrides: Overrides = Field({})
    candidates: list[Candidate] = Field([], max_length=1000)
    propose: int = Field(0, ge=0, le=400, description="Towns near the demand to add as candidates.")
    changes: list[dict[Name, JsonValue]] = Field(
        [], description="As the study's `changes`, made after those.", max_length=5000
    )


class ScenarioChange(Body):
    """A named question, and the run that last answered it."""

    name: Annotated[Name, Field(min_length=1)]
    question: Question | None = Field(description="Null for today's network.")
    run: Id | None = None


class Scenario(ScenarioChange):
    """A stored scenario."""

    id: str


class StudyEntry(BaseModel):
    """A stored study."""

    id: str
    name: str
    created: str
    files: list[str]


class StoredStudy(StudyEntry):
    """A stored study, and how it reads under its overrides."""

    overrides: dict[str, Any]
    reading: Reading
    sites: list[dict[str, Any]] = Field(default=[], description="Edits to its sites.")
    revision: int = Field(default=0, description="How often newer files have come.")
    format_version: int | None = Field(
        default=None, description="Assumed if its study file states none."
    )
    reference: str | None = Field(
        default=None, description="The scenario that differences are from."
    )
    basis: str = Field(
        default="", description="It changes with the files, the overrides and the sites."
    )


class StudyChange(Body):
    """Each that is given replaces the earlier. Overrides are such as `demand.columns.zip`."""

    overrides: Overrides = Field({})
    sites: list[SiteEdit] = Field([], max_length=5000)
    reference: Name | None = None
