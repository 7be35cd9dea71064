"""What the pages of several plans share: a row of figures for each, and a map of them all."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from geonet.analysis.footprint import Footprint
from geonet.core.errors import GeonetError, InfeasibleError
from geonet.planning.plan.result import COMPONENTS
from geonet.reports.maps.scene import Scene
from geonet.reports.pages.blocks import Block, Doubts, LiveMap, Notes, Text
from geonet.reports.pages.wording import Wording, signed
from geonet.reports.phrases import TIES, wording_of

PLAN_COLUMNS = [
    *("total_cost", "co2_tonnes", "site_count", "gap", "cash_cost", "status", "objective"),
    *("mean_distance_km", "max_distance_km", "unserved", "open_sites"),
]
# Programs may count columns, so the components that came later stand last.
_LATER = ("plant_fixed", "lane_fixed", "duties")
COST_COLUMNS = [f"cost_{name}" for name in sorted(COMPONENTS, key=lambda name: name in _LATER)]


def plan_row(result: Footprint | GeonetError) -> dict[str, Any]:
    """`PLAN_COLUMNS` and `COST_COLUMNS`; or, without a plan, a `status` and a `message`."""
    if isinstance(result, GeonetError):
        status = "infeasible" if isinstance(result, InfeasibleError) else "failed"
        return {"status": status, "message": str(result)}
    summary = result.summary
    return (
        {name: summary.get(name) for name in PLAN_COLUMNS}
        | {"site_count": len(result.open_sites), "open_sites": "; ".join(result.open_sites)}
        | {f"cost_{name}": summary["costs"].get(name, 0.0) for name in COMPONENTS}
    )


def shared_wording(footprints: Sequence[Footprint]) -> Wording:
    """In the units of the first."""
    return wording_of(*(each.summary for each in footprints))


def live_map(footprints: Sequence[Footprint], first: int = 0, panes: int = 1) -> list[Block]:
    """A map that can show each plan, starting with the one numbered `first`."""
    scene = Scene.of(footprints, wording_of(footprints[0].summary))
    if not scene.has_places:
        return []
    for each in footprints:
        scene.add_plan(each)
    return [LiveMap(scene.data | {"first": first}, panes)]


def caveats(
    footprints: Sequence[Footprint], failures: Mapping[str, Footprint | GeonetError]
) -> Iterator[Block]:
    """The solves that gave no plan, and the doubts and notes of those that did."""
    yield Notes(failure_notes(failures), "fault")
    yield Doubts(shared_doubts(footprints))
    yield Notes(shared_notes(footprints))
    if footprints:
        yield Text(TIES, small=True)


def failure_notes(results: Mapping[str, Footprint | GeonetError]) -> list[str]:
    """Each reason for having no plan, after the names of the solves that it stopped."""
    names: dict[str, list[str]] = {}
    for name, result in results.items():
        if isinstance(result, GeonetError):
            names.setdefault(str(result), []).append(name)
    return [f"{', '.join(each)}: {message}" for message, each in names.items()]


def shared_doubts(footprints: Sequence[Footprint]) -> list[tuple[str, str]]:
    """Each plan's doubts, once."""
    doubts = (each for own in footprints for each in own.summary.get("doubts", ()))
    return list(dict.fromkeys((each["message"], each["fix"]) for each in doubts))


def shared_notes(footprints: Sequence[Footprint]) -> list[str]:
    """Each note once, after the names of its plans unless all have it."""
    owners: dict[str, list[str]] = {}
    for each in footprints:
        for note in each.summary["notes"]:
            owners.setdefault(note, []).append(each.name)
    return [
        note if len(own) == len(footprints) else f"{', '.join(own)}: {note}"
        for note, own in owners.items()
    ]


def basis_of(footprints: Sequence[Footprint]) -> str:
    """Where the plans' distances came from."""
    return " ".join(dict.fromkeys(each.summary["distance_basis"] for each in footprints))


def site_names(footprints: Sequence[Footprint]) -> dict[str, str]:
    """Each site's and plant's name, by id."""
    return {
        site: name
        for each in footprints
        for site, name in each.facilities[["id", "name"]].itertuples(index=False)
    }


def change_text(amount: float, wording: Wording, *, is_tie: bool = False) -> str:
    """A difference in money."""
    if is_tie:
        return "tie"
    return "no plan" if math.isinf(amount) else signed(wording.short_money(amount))
