"""What a plan decides: its deliveries, supply arcs, runs, switches and facilities' options."""

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.planning.model.arcs import supply_arcs
from geonet.planning.model.ceilings import most_on_arcs, run_table
from geonet.planning.model.deliveries import Deliveries
from geonet.planning.model.lane_use import Switches
from geonet.planning.model.site_options import site_options
from geonet.planning.network.network import Network


class Decisions:
    """The columns of a network's problems, which every family of rules is written over."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.deliveries = Deliveries(network)
        self.arcs, self.runs = supply_arcs(network), run_table(network)
        if self.arcs is not None:
            self.arcs["most"] = most_on_arcs(network, self.arcs, self.runs)
        self.switches = Switches(network, self.arcs)
        self.extras = len(self.runs) + len(self.switches.table)  # in this order
        self.load = network.demand.group_quantity * network.load_factor
        self.total_load = float(self.load.sum())
        shares = self._period_shares()
        self.has_one_pattern = shares is not None
        most = least = network.horizon.periods_in.astype(float)
        if shares is not None:
            most, least = 1 / shares
        self.most_periods = most  # times a period's capacity that each year's throughput may be
        self.sites = site_options(network, most, least)

    def _period_shares(self) -> FloatArray | None:
        """The busiest and the quietest period's share of each year, if all demand moves in step.

        Limits on a period's throughput are then limits on the year's, and need no rows.
        """
        horizon, demand = self.network.horizon, self.network.demand
        if horizon.periods == horizon.stages:
            return np.ones((2, horizon.stages))
        totals = np.bincount(demand.period, demand.quantity, horizon.periods)
        has_transfers = self.arcs is not None and (self.arcs["kind"] == "transfer").any()
        if has_transfers or not totals.all():
            return None
        share = totals / np.bincount(horizon.stage, totals)[horizon.stage]
        cells = demand.by_period.tocoo()
        if not np.allclose(
            cells.data, demand.group_quantity[cells.row] * share[cells.col], rtol=1e-10, atol=0
        ):
            return None
        starts = np.cumsum(horizon.periods_in) - horizon.periods_in
        return np.array([np.maximum.reduceat(share, starts), np.minimum.reduceat(share, starts)])
