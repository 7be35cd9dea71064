"""A plan's tables of plants, and of what they make."""

import numpy as np
import pandas as pd

from geonet.planning.plan.decided import Decided

_PRODUCTION = ["plant", "recipe", "product", "period", "runs", "quantity", "discarded"]


def outputs(decided: Decided) -> pd.DataFrame:
    """`site, plant_row, period, quantity, cost`: units made, or runs of a recipe."""
    columns = ["site", "plant_row", "period", "quantity", "cost"]
    parts = [decided.runs[columns]]
    if decided.arcs is not None:
        made = decided.arcs[decided.arcs["kind"] == "make"]
        parts.append(made.assign(cost=made["goods"])[columns])
    return pd.concat(parts).groupby([*columns[:3], "cost"], as_index=False).sum()


def production_table(decided: Decided) -> pd.DataFrame:
    """Where several recipes make a product, they share what is discarded of it."""
    network, runs, arcs = decided.network, decided.runs, decided.arcs
    if arcs is None:
        return pd.DataFrame(columns=_PRODUCTION)
    amounts = network.recipes[runs["plant_row"]] * runs[["quantity"]].to_numpy()
    run, product = np.nonzero(amounts)
    lines = runs.iloc[run].reset_index(drop=True)
    lines = lines.assign(runs=lines["quantity"], product=product, quantity=amounts[run, product])
    keys, made = ["site", "product", "period"], lines["quantity"].clip(lower=0)
    kept = arcs[arcs["kind"] == "output"].set_index(keys)["quantity"].rename("kept")
    whole = made.groupby([lines[key] for key in keys]).transform("sum")
    surplus = 1 - lines.join(kept, keys)["kept"].fillna(0) / whole
    lines["discarded"] = (made * surplus).where(surplus > 1e-6, 0.0)
    lines = pd.concat([lines, arcs[arcs["kind"] == "make"].assign(discarded=0.0)])
    lines = lines.sort_values(["plant_row", "period", "product"], ignore_index=True)
    return lines.assign(
        plant=lines["plant_row"].map(network.plant_rows["id"]),
        recipe=lines["plant_row"].map(network.plant_rows["recipe"]),
        product=np.array(network.demand.products)[lines["product"]],
        period=np.array(network.horizon.labels)[lines["period"]],
    )[_PRODUCTION]


def plant_figures(decided: Decided, ledger: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    """`output, capacity, utilisation, cost` of the plants, which are shown in these `sizes`."""
    network, made = decided.network, outputs(decided)
    rows, horizon = network.plant_rows, network.horizon
    capacity = rows["capacity"].replace(np.inf, np.nan)
    making = made["cost"] * made["quantity"] * horizon.discount[horizon.stage[made["period"]]]
    own = ledger[ledger["component"].isin(["plant_fixed", "opening", "closing"])]
    figures = {
        "output": made.groupby("site")["quantity"].sum(),
        "utilisation": (made["quantity"] / made["plant_row"].map(capacity))
        .groupby(made["site"])
        .max(),
        "cost": making.groupby(made["site"])
        .sum()
        .add(own.groupby("facility")["amount"].sum(), fill_value=0),
    }
    table = pd.DataFrame(
        {name: each.reindex(sizes.index).astype(float) for name, each in figures.items()}
    )
    table.insert(1, "capacity", sizes["row"].map(capacity.groupby(rows["row"]).sum(skipna=False)))
    return table.fillna({"output": 0.0, "cost": 0.0})
