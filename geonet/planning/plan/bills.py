"""What today's shipments were billed, beside what the model prices them at."""

import pandas as pd

from geonet.planning.network.network import Network


def paid_against_modelled(network: Network, flows: pd.DataFrame) -> pd.DataFrame | None:
    """`site, mode, quantity, paid, modelled`, over the shipments that have a bill."""
    lines = network.demand.history
    if lines is None or not network.settings.rules.keep_current_sites:
        return None
    is_billed = (lines["paid"] > 0).groupby(lines["shipment"]).transform("any")
    keys = ["origin", "destination", "mode"]
    billed = lines[is_billed & (lines["origin"] >= 0)]
    if billed.empty:
        return None
    billed = billed.groupby(keys, as_index=False, observed=True)[["quantity", "paid"]].sum()
    billed = billed.assign(
        mode=billed["mode"].astype("str"),
        origin=network.site_ids(billed["origin"].to_numpy()),
        destination=network.customers["id"].array[billed["destination"].to_numpy()],
    )
    sent = flows[(flows["component"] == "outbound") & (flows["stage"] == 0)]
    sent = sent.assign(mode=sent["label"])
    rate = pd.Series(float("nan"), billed.index)
    for known in (keys, keys[:2]):  # A listed price is for the lane, whatever the mode.
        sums = sent.groupby(known)[["cost", "quantity"]].sum()
        rate = rate.fillna(
            billed.join((sums["cost"] / sums["quantity"]).rename("rate"), known)["rate"]
        )
    billed = billed.assign(modelled=billed["quantity"] * rate).rename(columns={"origin": "site"})
    return billed.groupby(["site", "mode"], as_index=False)[["quantity", "paid", "modelled"]].sum()
