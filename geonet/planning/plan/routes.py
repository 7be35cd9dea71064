"""The roads and railways that a plan's flows travel on."""

import pandas as pd

from geonet.planning.network.distances import Distances
from geonet.planning.plan.result import PlanData
from geonet.roads.cells import Points
from geonet.roads.flow_lines import flow_lines
from geonet.roads.measuring import Measurer


def located_flows(plan: PlanData) -> pd.DataFrame:
    """Each lane's total over products and periods, with the coordinates of both ends."""
    tables = {"site": plan.sites, "customer": plan.customers, "plant": plan.study.plants}
    places = pd.concat(
        pd.DataFrame(table[["id", "lat", "lon"]]).drop_duplicates("id").assign(type=kind)
        for kind, table in tables.items()
        if table is not None
    ).dropna()
    keys = ["origin", "destination", "origin_type", "destination_type", "mode"]
    lanes = plan.flows.groupby(keys, as_index=False)[["quantity", "cost", "co2_tonnes"]].sum()
    for end in ("origin", "destination"):
        lanes = lanes.merge(places.add_prefix(f"{end}_").rename(columns={f"{end}_id": end}))
    return lanes


def route_lines(plan: PlanData) -> pd.DataFrame:
    """`kind, quantity, line` for each stretch in use. Kinds are `outbound` and `supply`."""
    lanes = located_flows(plan).query("origin_type != 'customer'")
    lanes["kind"] = (lanes["destination_type"] == "customer").map(
        {True: "outbound", False: "supply"}
    )
    transport, distances = plan.study.settings.transport, Distances(plan.study)
    lanes["network"] = lanes["mode"].map({m: transport.mode(m).network for m in set(lanes["mode"])})
    parts = [pd.DataFrame(columns=["kind", "quantity", "line"])] * lanes.empty
    for (kind, network), group in lanes.groupby(["kind", "network"]):
        numbers, points = [], []
        for end in ("origin", "destination"):
            ends = group[[end, f"{end}_lat", f"{end}_lon"]].set_axis(["id", "lat", "lon"], axis=1)
            numbers.append(ends.groupby(["id", "lat", "lon"], sort=False).ngroup().to_numpy())
            points.append(Points.of(ends.drop_duplicates()))
        measurer = Measurer(distances.roads(network), *points)
        lines = flow_lines(measurer, numbers[0], numbers[1], group["quantity"].to_numpy())
        parts.append(lines[["quantity", "line"]].assign(kind=kind))
    return pd.concat(parts, ignore_index=True)
