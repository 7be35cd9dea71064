"""What the API takes and gives. The OpenAPI document is made from these."""

import json
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, model_validator

Id = Annotated[str, Field(pattern="^[0-9a-f]{16}$")]
Name = Annotated[str, Field(max_length=200)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Overrides = Annotated[
    dict[Name, JsonValue],
    Field(
        description="Study settings by dotted key, as for `--set`.",
        examples=[{"rules.site_count": 5}],
        max_length=1000,
    ),
]
State = Literal["queued", "running", "done", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


class Problem(BaseModel):
    """Why a request was refused, or a run failed."""

    code: str = Field(description="For programs, such as `bad_input` or `infeasible`.")
    message: str = Field(description="For people.")


class Body(BaseModel):
    """The JSON of a request."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _is_true_json(cls, given: Any) -> Any:
        """Python's parser lets through what could be neither stored nor sent back."""
        if isinstance(given, dict):
            try:
                text = json.dumps(given, ensure_ascii=False, default=str).encode()
                json.dumps(json.loads(text, parse_int=float), allow_nan=False)
            except (ValueError, RecursionError):
                raise ValueError("numbers must be finite, and text valid Unicode") from None
        return given


class TableReading(BaseModel):
    """How one table was read."""

    rows: int | None = Field(description="Null if the table could not be read.")
    headers: list[str]
    columns: dict[str, str] = Field(description="geonet's name of each column, to its header.")
    known_columns: list[str] = Field(description="Every column that such a table may have.")
    sample: dict[str, list[str]] = Field(description="The first cells under each header.")


class Doubt(BaseModel):
    """Something that may have been misread."""

    message: str
    fix: str = Field(description="The one step that settles it.")


class Reading(BaseModel):
    """What reading a study found. It can be run once it has no faults."""

    faults: list[str] = []
    doubts: list[Doubt] = []
    warnings: list[str] = Field(default=[], description="They start with the doubts, as text.")
    notes: list[str] = []
    tables: dict[str, TableReading] = {}
    settings: dict[str, Any] | None = Field(default=None, description="With all defaults.")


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


class StudyChange(Body):
    """Overrides that replace the study's earlier ones, such as `demand.columns.zip`."""

    overrides: Overrides


class Candidate(Body):
    """One more candidate site, costed like its surroundings."""

    id: Annotated[Name, Field(min_length=1)]
    lat: Latitude
    lon: Longitude


class _RunRequest(Body):
    name: Name = ""
    overrides: Overrides = {}


class SolveRequest(_RunRequest):
    """As `geonet solve`."""

    kind: Literal["solve"]
    study: Id
    scenario: Name | None = None
    candidates: list[Candidate] = Field([], max_length=1000)
    reports: bool = Field(True, description="False writes the data files alone, far sooner.")
    based_on: Id | None = Field(None, description="The run that the page sets this one against.")


class CompareRequest(_RunRequest):
    """As `geonet compare`: a study's scenarios, or else finished solves."""

    kind: Literal["compare"]
    study: Id | None = None
    scenarios: list[Name] = Field([], description="By default, all.", max_length=100)
    runs: list[Id] = Field([], max_length=12)

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if self.runs and (self.study or self.scenarios or self.overrides):
            raise ValueError("runs are compared as they are, without study, scenarios or overrides")
        if self.study is None and len(set(self.runs)) < 2:
            raise ValueError("give a study, or two or more different runs")
        return self


class FrontierRequest(_RunRequest):
    """As `geonet frontier`."""

    kind: Literal["frontier"]
    study: Id
    by: Literal["sites", "co2"] = "sites"


RunRequest = Annotated[SolveRequest | CompareRequest | FrontierRequest, Field(discriminator="kind")]


class Run(BaseModel):
    """A run and where it stands. Times are in UTC."""

    id: str
    study: str
    name: str
    request: RunRequest
    state: State
    progress: str
    created: str
    started: str | None
    finished: str | None
    error: Problem | None
    summary: dict[str, Any] | None = Field(
        description="A solve's summary.json without `settings`, as soon as the plan is found."
    )


class RunChange(Body):
    """A run's new name."""

    name: Name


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


class Health(BaseModel):
    """The service is answering."""

    status: Literal["ok"]
    version: str
    queued: int
    running: int
