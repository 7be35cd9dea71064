"""Runs, and the request for each kind."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, model_validator

from geonet.service.schemas.common import Body, Failure, Id, Name, Overrides
from geonet.service.schemas.studies import Question

State = Literal["queued", "running", "done", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


class _RunRequest(Body):
    name: Name = ""
    plain: bool = Field(False, description="Word its pages' notes without settings' names.")


class _OnAStudy(_RunRequest, Question):
    study: Id
    based_on: Id | None = Field(None, description="The run that the page sets this one against.")


class _OfAPlan(_OnAStudy):
    reports: bool = Field(True, description="False writes the data files alone, far sooner.")


class SolveRequest(_OfAPlan):
    """As `geonet solve`."""

    kind: Literal["solve"]


class BaselineRequest(_OfAPlan):
    """As `geonet baseline`."""

    kind: Literal["baseline"]


class FrontierRequest(_OnAStudy):
    """As `geonet frontier`."""

    kind: Literal["frontier"]
    by: Literal["sites", "co2"] = "sites"


class SensitivityRequest(_OnAStudy):
    """As `geonet sensitivity`."""

    kind: Literal["sensitivity"]
    change: float = Field(0.2, gt=0, lt=1, description="The share by which each input moves.")


class ExplainRequest(_OnAStudy):
    """As `geonet explain`."""

    kind: Literal["explain"]
    sites: list[Name] = Field([], description="By default, all.", max_length=1000)


class _ToSend(_RunRequest):
    title: Annotated[str, Field(max_length=500)] = Field("", description="For finished runs.")
    deck: bool = Field(False, description="Also write the slides.")


class CompareRequest(_ToSend):
    """As `geonet compare`: a study's scenarios, or else finished plans, from the first."""

    kind: Literal["compare"]
    study: Id | None = None
    overrides: Overrides = Field({})
    scenarios: list[Name] = Field([], description="By default, all.", max_length=100)
    runs: list[Id] = Field([], max_length=100)
    names: list[Name] = Field([], description="For the runs, in place of their own.")

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if self.runs and (self.study or self.scenarios or self.overrides):
            raise ValueError("runs are compared as they are, without study, scenarios or overrides")
        if self.names and len(self.names) != len(self.runs):
            raise ValueError("give a name for each run")
        if self.study is None and len(set(self.runs)) < 2:
            raise ValueError("give a study, or two or more different runs")
        return self


class ExportRequest(_ToSend):
    """A finished plan's files again, with its map as a picture. Nothing is solved."""

    kind: Literal["export"]
    run: Id


RunRequest = Annotated[
    SolveRequest
    | CompareRequest
    | FrontierRequest
    | BaselineRequest
    | SensitivityRequest
    | ExplainRequest
    | ExportRequest,
    Field(discriminator="kind"),
]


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
    error: Failure | None
    basis: str = Field("", description="The study's when the run was queued.")
    summary: dict[str, Any] | None = Field(
        description="A solve's summary.json without `settings`, as soon as the plan is found."
    )


class RunChange(Body):
    """A run's new name."""

    name: Name
