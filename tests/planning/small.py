"""Small studies written out in the tests, and the checks that hold for every plan."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

import geonet
from geonet.core.errors import InfeasibleError

# A unit costs 1 a km and emits 1 tonne a km, so that both can be added up by eye.
VAN = {"rate_per_unit_km": 1, "co2_kg_per_tonne_km": 1000}
UNITS = {"flow": "pallets", "kg_per_pallet": 1000}


def about(value):
    """Within the round-off that the solvers' checker allows."""
    return pytest.approx(value, rel=1e-6, abs=1e-6)


def _rows(table, column):
    """Rows from `{id: value}` or `{id: {column: value}}`; a list of rows stays as it is."""
    if not isinstance(table, dict):
        return table
    return [
        {"id": name, **(row if isinstance(row, dict) else {column: row})}
        for name, row in table.items()
    ]


def lane_rows(lanes):
    """Rows from `{origin: {destination: km}}`, where a mapping or a list of them may replace km."""
    return [
        {"origin": origin, "destination": destination}
        | (lane if isinstance(lane, dict) else {"distance_km": lane})
        for origin, ends in lanes.items()
        for destination, given in ends.items()
        for lane in (given if isinstance(given, list) else [given])
    ]


def study(demand, sites, lanes, plants=None, *, transport=None, units=None, **settings):
    """A study without locations. A bare number is a demand, a fixed cost or a plant's unit cost."""
    vans = {"outbound_modes": ["van"], "inbound_modes": ["van"]} | (transport or {})
    return geonet.Study(
        pd.DataFrame(_rows(demand, "demand")),
        pd.DataFrame(_rows(sites, "fixed_cost")),
        plants and pd.DataFrame(_rows(plants, "unit_cost")),
        pd.DataFrame(lane_rows(lanes) if isinstance(lanes, dict) else lanes),
        transport=vans | {"modes": {"van": VAN} | vans.get("modes", {})},
        units=UNITS | (units or {}),
        **settings,
    )


def site(**columns):
    """A site that costs nothing."""
    return {"fixed_cost": 0, **columns}


def by_period(name, amounts, **columns):
    """One customer's demand rows, for periods 1, 2 and so on."""
    return [
        {"id": name, "period": str(period), "demand": amount, **columns}
        for period, amount in enumerate(amounts, start=1)
    ]


def shipped(plan, *keys):
    """The quantity on each lane, by `origin>destination` and any further columns."""
    flows = plan.flows.assign(lane=plan.flows["origin"] + ">" + plan.flows["destination"])
    return dict(flows.groupby(["lane", *keys])["quantity"].sum())


def column(table, name):
    """One column of a plan's sites or customers, by id."""
    return dict(zip(table["id"], table[name], strict=True))


def refusal(case):
    """The message with which an infeasible study is refused."""
    # Limits long enough that a busy machine cannot cut the diagnosis short.
    patient = mock.patch.multiple("geonet.planning.solve", _DIAGNOSIS_S=600, _PLAIN_DIAGNOSIS_S=600)
    with patient, pytest.raises(InfeasibleError) as caught:
        geonet.solve(case, time_limit=600)
    return str(caught.value)


def check(build, broken, mended, *phrases):
    """`build(broken)` must be refused with these phrases, and `build(mended)` have a plan."""
    message = refusal(build(broken))
    assert [phrase for phrase in phrases if phrase not in message] == [], message
    assert geonet.solve(build(mended)).status == "optimal"
    return message


def audit(plan):
    """Check that a plan's tables agree with each other, and that goods are conserved."""
    flows, ledger, customers, study = plan.flows, plan.ledger, plan.customers, plan.study
    assert plan.lower_bound <= plan.objective_value
    assert plan.status == "feasible" or plan.gap <= max(study.settings.solver.gap, 1e-9)
    assert sum(plan.costs.values()) == about(ledger["amount"].sum())
    is_freight = ledger["component"].isin(["inbound", "transfer", "outbound", "returns"])
    assert flows["cost"].sum() == about(ledger["amount"][is_freight].sum())
    assert flows["co2_tonnes"].sum() == about(ledger["co2_tonnes"][is_freight].sum())
    assert plan.sites["cost"].sum() == about(ledger["amount"][ledger["site"] != ""].sum())

    received = flows[flows["destination_type"] == "customer"].groupby("destination")["quantity"]
    delivered = customers["id"].map(received.sum()).fillna(0).to_numpy(float)
    assert delivered + customers["unserved"].to_numpy() == about(customers["demand"].to_numpy())
    is_return = flows["origin_type"] == "customer"
    returned = flows["quantity"][is_return].sum()
    assert returned == about(delivered.sum() * study.settings.rules.return_rate)
    left = flows[flows["origin_type"] == "site"]
    back = flows[is_return & (flows["destination_type"] == "site")]
    assert plan.sites["throughput"].sum() == about(left["quantity"].sum() + back["quantity"].sum())
    assert set(left["origin"]) <= set(plan.open_sites)
    assert not (plan.sites["utilisation"] > 1 + 1e-6).any()
    assert flows["duty"].sum() == about(plan.costs.get("duties", 0))
    assert set(flows["origin"][flows["origin_type"] == "plant"]) <= set(
        plan.plants.query("open")["id"]
    )
    if study.plants is not None:
        _check_balance(plan, flows[~is_return & (flows["destination_type"] == "site")], left)


def _check_balance(plan, arrived, left):
    """In each period, arrivals and stock brought in equal departures and stock carried on."""
    stock, keys = plan._data.stock, ["site", "product", "period"]
    following = (stock["period"].astype(int) + 1).astype(str)
    moves = [
        arrived.assign(site=arrived["destination"]),
        left.assign(site=left["origin"], quantity=-left["quantity"]),
        stock.assign(quantity=-stock["quantity"]),
        stock.assign(period=following),
    ]
    moves = [each[[*keys, "quantity"]] for each in moves if len(each)]
    if moves:
        net = pd.concat(moves).groupby(keys, as_index=False)["quantity"].sum()
        slack = 1e-6 * left["quantity"].sum()
        is_first = net["period"].isin(["", "1"])
        assert np.all(net["quantity"][~is_first].abs() <= slack) and np.all(
            net["quantity"] <= slack
        )
        taken = -net[is_first].groupby("site")["quantity"].sum()
        initial = plan.study.sites.groupby("id")["initial_stock"].max().fillna(0)
        assert np.all(taken <= initial[taken.index] + slack)
