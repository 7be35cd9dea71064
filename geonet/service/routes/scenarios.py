"""`/v1/studies/{study}/scenarios`: the named questions that the page keeps."""

from typing import Annotated

from fastapi import APIRouter, Path

from geonet.service.context import REFUSALS, Service
from geonet.service.schemas.studies import Scenario, ScenarioChange

router = APIRouter(prefix="/v1/studies/{study}/scenarios", tags=["studies"], responses=REFUSALS)
ScenarioId = Annotated[str, Path(pattern="^[0-9a-z]{1,32}$")]


@router.get("")
def list_scenarios(service: Service, study: str) -> list[Scenario]:
    """Oldest first."""
    return service.store.scenarios(study)


@router.put("/{scenario}")
def put_scenario(
    service: Service, study: str, scenario: ScenarioId, change: ScenarioChange
) -> Scenario:
    """Keep a scenario under an id of your choice. To solve it, submit its question as a run."""
    stored = Scenario(id=scenario, **change.model_dump())
    service.store.put_scenario(study, stored)
    return stored


@router.delete("/{scenario}", status_code=204)
def delete_scenario(service: Service, study: str, scenario: ScenarioId) -> None:
    """Its runs stay."""
    service.store.delete_scenario(study, scenario)
