"""What all requests and answers share."""

import json
from typing import Annotated, Any, Literal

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
Amount = Annotated[float, Field(ge=0, le=1e15)] | None


class Problem(BaseModel):
    """Why a request was refused, or a run failed."""

    code: str = Field(description="For programs, such as `bad_input` or `infeasible`.")
    message: str = Field(description="For people.")


class Choice(BaseModel):
    """One way to settle a doubt, mend a fault or get a plan."""

    label: str
    detail: str = ""
    overrides: dict[str, Any] = {}
    changes: list[dict[str, Any]] = []
    asks: tuple[str, Literal["number", "text"]] | None = Field(
        None, description="A setting whose value the planner must give, and its kind."
    )


class Advice(BaseModel):
    """Why a run failed, in words that name no setting. Each choice alone gives a plan."""

    message: str
    conflicts: list[str]
    choices: list[Choice]


class Failure(Problem):
    """Why a run failed."""

    advice: Advice | None = None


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


class Health(BaseModel):
    """The service is answering."""

    status: Literal["ok"]
    version: str
    queued: int
    running: int
