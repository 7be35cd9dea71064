"""Studies whose freight is priced by the shipment, and the prices of docs/freight.md."""

import pandas as pd

import geonet
from tests.planning.small import audit, lane_rows


def parcel(kg, km):
    return 8.30 + 0.00045 * km + kg * (0.49 + 0.0004 * km)


def ltl(kg, km):
    return max(480 * (kg / 680) ** 0.82 * ((km + 175) / 1648) ** 0.48, 100 + 0.03 * km)


def truck(km):
    return 275 + 1.25 * km


def shipping(demand, lanes=None, sites=None, **settings):
    """Demand in kg, from free sites over listed distances: by default 1,000 km from A to a."""
    lanes = lanes or {"A": {"a": 1000}}
    sites = sites or [{"id": name, "fixed_cost": 0} for name in lanes]
    rows = [{"id": "a"} | row for row in demand]
    return geonet.Study(
        {"rows": rows, "trust": ["demand"]},  # Without dates, they are a year's.
        pd.DataFrame(sites),
        lanes=pd.DataFrame(lane_rows(lanes)),
        **{"units": {"flow": "kg"}} | settings,
    )


def planned(case):
    plan = geonet.solve(case, gap=0)
    audit(plan)
    return plan


def by_mode(plan, figure="cost"):
    return dict(plan.flows.groupby("mode")[figure].sum())


def doubts_of(plan):
    return " ".join(map(str, plan.doubts))
