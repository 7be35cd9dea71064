"""From a priced network to the solver's problem, under any objective."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.planning.model.arcs import SENT
from geonet.planning.model.decisions import Decisions
from geonet.planning.model.joint_rules import joint_rules
from geonet.planning.model.rows import matrix
from geonet.planning.network.network import Network
from geonet.solver.problem import SOURCE, Extras, Limits, Options, Problem, Supply
from geonet.study.settings.rules import count_range

IN_MONEY = ("cost", "transport")
COUNTING = ("site_count", "set_cover")


class Formulation(Decisions):
    """The decisions and rules of a network. Only the objective differs between its problems."""

    def __init__(self, network: Network) -> None:
        settings = network.settings
        if settings.rules.unserved_penalty is not None and settings.objective not in IN_MONEY:
            raise InputError(
                "rules.unserved_penalty is money: it needs the cost or transport objective."
            )
        super().__init__(network)

    @cached_property
    def limits(self) -> tuple[Limits, ...]:
        """The rules that join sites."""
        return joint_rules(self)

    def problem(self, objective: str) -> Problem:
        """The problem of minimising an objective. `p_center` and `feasibility` have no costs."""
        network = self.network
        rules, real = network.settings.rules, np.arange(network.origins) < len(network.sites)
        must_open = np.ones(network.origins, dtype=bool)
        must_open[: len(network.facilities)] = network.facilities["must_open"]
        return Problem(
            load=self.load,
            stage=network.demand.group_stage,
            lane_cost=np.where(self.deliveries.allowed, self._lane_costs(objective), np.inf),
            options=self._options(objective),
            must_open=np.tile(must_open, (network.horizon.stages, 1)),
            counted=real,
            site_count=count_range(rules.site_count, len(network.sites)),
            single_source=rules.single_source,
            constant=self.sites.constant if objective == "cost" else 0.0,
            supply=self._supply(objective),
            extras=self._extras(objective),
            limits=self.limits,
        )

    def _lane_costs(self, objective: str) -> FloatArray | float:
        network, deliveries = self.network, self.deliveries
        quantity, price = network.demand.group_quantity, network.settings.emissions.price_per_tonne
        if objective in IN_MONEY:
            money = deliveries.money
            if price and objective == "cost":
                money += price * deliveries.co2_tonnes
            if network.outbound.duties is not None and objective == "cost":
                money += deliveries.duties
            money *= network.horizon.discount[network.demand.group_stage]
            charged = self.switches.charged
            np.add.at(money.ravel(), charged["column"].to_numpy(), charged["cost"].to_numpy())
            return money
        if objective == "co2":
            return deliveries.co2_tonnes
        if objective == "p_median":
            return np.asarray(deliveries.measure("km", objective) * quantity)
        if objective == "max_cover":
            radius = network.settings.rules.cover_km or 0.0
            return np.where(deliveries.within("km", radius, objective), 0.0, quantity)
        return 0.0

    def _options(self, objective: str) -> Options:
        sites, options = self.sites, self.sites.options
        if objective == "cost":
            price = (
                self.network.settings.emissions.price_per_tonne
                * self.network.horizon.discount[options.stage]
            )
            fixed, unit = (
                options.fixed + price * sites.fixed_co2,
                options.unit + price * sites.unit_co2,
            )
        elif objective == "co2":
            fixed, unit = sites.fixed_co2, sites.unit_co2
        else:
            unit = np.zeros(len(options))
            fixed = np.where(
                options.site < len(self.network.sites), float(objective in COUNTING), 0.0
            )
        return replace(options, fixed=fixed, unit=unit)

    def _extras(self, objective: str) -> Extras:
        horizon, runs, switches = self.network.horizon, self.runs, self.switches.table
        stage = horizon.stage[runs["period"]]
        making = runs["cost"] * horizon.discount[stage]
        return Extras(
            cost=np.append(
                making * (objective == "cost"), switches["cost"] * (objective in IN_MONEY)
            ),
            most=np.append(runs["most"], np.ones(len(switches))),
            is_whole=np.arange(self.extras) >= len(runs),
            facility=np.append(
                stage * self.network.origins + runs["site"], np.full(len(switches), -1)
            ),
        )

    def _supply(self, objective: str) -> Supply | None:
        if (arcs := self.arcs) is None:
            return None
        network, horizon = self.network, self.network.horizon
        products = len(network.demand.products)
        is_held, is_sent = arcs["kind"] == "holding", arcs["kind"].isin(SENT)
        commodity = arcs["product"] * horizon.periods + arcs["period"]
        discount = horizon.discount[horizon.stage[arcs["period"]]]
        carbon = network.settings.emissions.price_per_tonne * arcs["co2_tonnes"]
        costs = {
            "cost": (arcs["freight"] + arcs["goods"] + arcs["duty"] + carbon) * discount,
            "transport": arcs["freight"] * ~is_held * discount,
            "co2": arcs["co2_tonnes"],
        }
        nodes = products * horizon.periods  # of one site
        return Supply(
            draw=network.demand.by_commodity,
            stage=np.tile(horizon.stage, products),
            stocked=network.stocked,
            tail=np.where(is_held | is_sent, arcs["sender"] * nodes + commodity, SOURCE),
            head=np.array(arcs["site"] * nodes + commodity + is_held),
            cost=np.array(costs.get(objective, np.zeros(len(arcs))), dtype=float),
            load=np.array(arcs["kind"] == "transfer", dtype=float),
            most=arcs["most"].to_numpy(),
            uses=self._inputs(nodes) if len(self.runs) else None,
        )

    def _inputs(self, nodes: int) -> sparse.csr_array:
        network, runs = self.network, self.runs
        used = np.maximum(-network.recipes[runs["plant_row"]], 0)
        run, product = np.nonzero(used)
        node = (runs["site"] * nodes + runs["period"]).to_numpy()[
            run
        ] + product * network.horizon.periods
        return matrix(self.extras, network.origins * nodes, run, node, used[run, product])
