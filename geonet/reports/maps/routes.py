"""A plan's routes as a map draws them: by kind and mode, in a few widths."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geonet.planning.plan.result import PlanData
from geonet.planning.plan.routes import route_lines
from geonet.reports.maps.geometry import View, packed

_MOST_STRETCHES = 45_000
_WIDTHS = 12
_THINNEST_PX = 0.45
_MOST_INK = 70  # pixels of width times spans of length, before deliveries fade


class Bundle(NamedTuple):
    """Lines that are drawn alike."""

    kind: str  # "outbound" or "supply"
    mode: str
    network: str  # "road", "rail" or "sea"
    width_px: float
    opacity: float
    lines: shapely.Geometry


def routes_by_mode(plan: PlanData) -> pd.DataFrame:
    """`route_lines`, with each stretch's `mode` and `network`."""
    transport = plan.study.settings.transport
    parts = [
        route_lines(replace(plan, flows=flows)).assign(
            mode=mode, network=transport.mode(mode).network
        )
        for mode, flows in plan.flows.groupby("mode")
    ]
    return pd.concat(parts, ignore_index=True) if parts else route_lines(plan)


def bundles(routes: pd.DataFrame, view: View) -> Iterator[Bundle]:
    """Deliveries first, and each kind from its thinnest lines."""
    if routes.empty:
        return
    routes = routes.astype({"quantity": float}).nlargest(_MOST_STRETCHES, "quantity")
    share = np.sqrt(routes["quantity"] / (routes["quantity"].max() or 1))
    routes = routes.assign(
        width=np.ceil(share * _WIDTHS).clip(1, _WIDTHS),
        mode=routes.get("mode", ""),
        network=routes.get("network", "road"),
        line=view.moved(routes["line"].to_numpy()),
    )
    # Thousands of straight deliveries would black out their territories.
    sent = routes[routes["kind"] == "outbound"]
    ink = _THINNEST_PX * (shapely.length(sent["line"].to_numpy()) * sent["width"]).sum() / view.span
    strength = np.clip(_MOST_INK / (ink or 1), 0.03, 1)
    for (kind, width, mode, network), own in routes.groupby(["kind", "width", "mode", "network"]):
        merged = shapely.line_merge(shapely.multilinestrings(own["line"].to_numpy()))
        simple = shapely.simplify(merged, view.span / 8000, preserve_topology=False)
        width_px = round(_THINNEST_PX * width, 2)
        opacity = 0.85 if kind == "supply" else strength * min(0.6, 0.15 + width_px / 3)
        if not simple.is_empty:
            yield Bundle(kind, mode, network, width_px, round(opacity, 3), simple)


def routes_data(routes: pd.DataFrame, view: View) -> dict[str, Any]:
    """The bundles of each kind, packed."""
    table = pd.DataFrame(list(bundles(routes, view)), columns=Bundle._fields)
    return {
        kind: packed(own["lines"].to_numpy(), view)
        | {
            "widths": own["width_px"].tolist(),
            "opacities": own["opacity"].tolist(),
            "modes": own["mode"].tolist(),
            "networks": own["network"].tolist(),
        }
        for kind, own in table.groupby("kind")
    }


def with_supply(view: View, routes: pd.DataFrame | None) -> View:
    """The view grown to hold the routes between facilities."""
    if routes is None or routes.empty:
        return view
    return view.including(routes.loc[routes["kind"] == "supply", "line"].to_numpy())
