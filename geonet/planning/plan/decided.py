"""A solution's decisions as tables, still by number."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.planning.model.formulation import Formulation
from geonet.planning.model.lane_use import lane_uses
from geonet.planning.plan.flows import served_cells
from geonet.solver.problem import Solution


class Decided:
    """What the plan does.

    Attributes
    ----------
    served, arcs, runs
        Those in use, each with its `quantity`.
    handled
        (origins, periods): each site's throughput.
    running
        `site, row, stage, throughput, a_year`: each open facility's size in each year.
    lane_charges
        `facility, stage, amount`: the fixed costs of the lanes in use.
    """

    def __init__(self, model: Formulation, solution: Solution) -> None:
        self.network, self.served, self.arcs = model.network, served_cells(model, solution), None
        if model.arcs is not None:
            self.arcs = model.arcs.assign(quantity=solution.flow)[solution.flow > 0]
        runs = model.runs.assign(quantity=solution.extras[: len(model.runs)])
        self.runs = runs[runs["quantity"] > 0]
        self.handled = self._handled()
        self.running = self._running(model, solution)
        self.lane_charges = self._lane_charges(model, solution)

    def _handled(self) -> FloatArray:
        network, served = self.network, self.served
        handled = np.zeros((network.origins, network.horizon.periods))
        np.add.at(
            handled, (served["origin"], served["period"]), served["quantity"] * network.load_factor
        )
        if self.arcs is not None:
            sent = self.arcs[self.arcs["kind"] == "transfer"]
            np.add.at(handled, (sent["sender"], sent["period"]), sent["quantity"])
        return handled

    def _running(self, model: Formulation, solution: Solution) -> pd.DataFrame:
        horizon = self.network.horizon
        by_stage = np.add.reduceat(
            self.handled, np.cumsum(horizon.periods_in) - horizon.periods_in, axis=1
        )
        taken = np.sort(solution.options[model.sites.row[solution.options] >= 0])
        site, stage = model.sites.options.site[taken], model.sites.options.stage[taken]
        table = pd.DataFrame({"site": site, "row": model.sites.row[taken], "stage": stage})
        throughput = by_stage[site, stage]
        return table.assign(throughput=throughput, a_year=throughput / horizon.years[stage])

    def _lane_charges(self, model: Formulation, solution: Solution) -> pd.DataFrame:
        network, lanes = self.network, self.network.study.lanes
        if lanes is None or not (lanes["fixed_cost"] > 0).any():
            return pd.DataFrame()
        uses = lane_uses(network, model.arcs, lanes.index[lanes["fixed_cost"] > 0])
        is_sent = uses["is_arc"] & uses["column"].isin(np.flatnonzero(solution.flow))
        uses = uses[is_sent | (~uses["is_arc"] & uses["column"].isin(solution.lanes))]
        used = uses.assign(stage=network.horizon.stage[uses["period"]]).drop_duplicates(
            ["lane", "stage"]
        )
        bearer = pd.concat([network.outbound.listed["row"], network.supply.listed["column"]])
        amount = used["lane"].map(lanes["fixed_cost"]) * network.horizon.years[used["stage"]]
        return used[["stage"]].assign(facility=used["lane"].map(bearer), amount=amount)
