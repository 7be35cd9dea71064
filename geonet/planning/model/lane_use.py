"""Which decisions use each listed lane, and the switches of those with a charge or a threshold."""

import numpy as np
import pandas as pd

from geonet.planning.network.legs import Leg
from geonet.planning.network.network import Network


def lane_uses(network: Network, arcs: pd.DataFrame | None, lanes: pd.Index) -> pd.DataFrame:
    """A row for each of these rows of the lanes table, each period and each decision that uses it.

    `column` counts among the arcs where `is_arc`, else among the solver's lanes, whose `group` is
    given. One unit of the decision puts `amount` on the `lane`, and it has `most` units.
    """
    demand = network.demand
    cells = pd.DataFrame(
        {"end": demand.customer, "product": demand.product, "period": demand.period}
    )
    cells = cells.assign(group=demand.group, amount=demand.quantity)
    served = _by_service(network.outbound, lanes).merge(cells, on="end")
    column = (served["service"] * network.origins + served["start"]) * demand.groups + served[
        "group"
    ]
    parts = [served.assign(column=column, most=1.0, is_arc=False)]
    if arcs is not None:
        listed = _by_service(network.supply, lanes)
        listed = listed.assign(sender=network.senders[listed["start"]], site=listed["end"])
        sent = listed.merge(arcs.reset_index(names="column"), on=["sender", "site", "service"])
        parts.append(sent.assign(amount=1.0, group=-1, is_arc=True))
    uses = pd.concat(parts, ignore_index=True)
    uses = uses[(uses["only"] < 0) | (uses["only"] == uses["product"])]
    keys = ["lane", "period", "is_arc", "column", "group", "most"]
    return uses.groupby(keys, as_index=False)["amount"].sum()


def _by_service(leg: Leg, lanes: pd.Index) -> pd.DataFrame:
    """A lane covers its mode and its product, or all where it names none."""
    listed = leg.listed[leg.listed.index.isin(lanes)]
    product = pd.Index(leg.products).get_indexer(listed["product"])
    only = np.where(listed["product"] == "", -1, np.where(product < 0, len(leg.products), product))
    table = pd.DataFrame({"lane": listed.index, "start": listed["row"], "end": listed["column"]})
    table = table.assign(only=only, mode=listed["mode"])
    table = table.merge(pd.DataFrame({"name": leg.names}).reset_index(names="service"), "cross")
    return table[(table["mode"] == "") | (table["mode"] == table["name"])]


class Switches:
    """Yes-or-no decisions on whether lanes are used: in a year if charged, else in a period.

    Attributes
    ----------
    table
        `lane, when, cost, least`: the discounted charge, or the least that a used lane carries.
    uses
        The lanes' uses, each with its `switch`.
    charged
        `column, cost`: charges that need no switch, as one whole customer alone can incur them.
    """

    def __init__(self, network: Network, arcs: pd.DataFrame | None) -> None:
        horizon, lanes = network.horizon, network.study.lanes
        self.table = pd.DataFrame({"lane": [], "when": [], "cost": [], "least": []})
        self.uses = pd.DataFrame()
        self.charged = pd.DataFrame({"column": np.empty(0, dtype=int), "cost": np.empty(0)})
        if lanes is None or not (lanes[["fixed_cost", "min_if_used"]] > 0).any(axis=None):
            return
        yearly = lane_uses(network, arcs, lanes.index[lanes["fixed_cost"] > 0])
        stage = horizon.stage[yearly["period"]]
        cost = (
            lanes["fixed_cost"][yearly["lane"]].to_numpy()
            * (horizon.years * horizon.discount)[stage]
        )
        yearly = yearly.assign(when=stage, cost=cost, least=0.0)
        yearly = yearly.drop_duplicates(["lane", "when", "is_arc", "column"])
        is_alone = yearly.groupby(["lane", "when"])["group"].transform("nunique") == 1
        is_alone &= ~yearly["is_arc"] & network.settings.rules.single_source
        self.charged = yearly[is_alone][["column", "cost"]]
        each = lane_uses(network, arcs, lanes.index[lanes["min_if_used"] > 0])
        least = lanes["min_if_used"][each["lane"]].to_numpy()
        uses = pd.concat(
            [yearly[~is_alone], each.assign(when=each["period"], cost=0.0, least=least)]
        )
        self.uses = uses.assign(switch=uses.groupby(list(self.table), sort=False).ngroup())
        self.table = self.uses.drop_duplicates("switch")[list(self.table)].reset_index(drop=True)
