"""From a priced network to the solver's problem, under any objective."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.planning.model.arcs import stocked_origins
from geonet.planning.model.decisions import Decisions
from geonet.planning.model.joint_rules import joint_rules
from geonet.planning.network.network import Network
from geonet.solver.problem import SOURCE, Limits, Options, Problem, Supply

IN_MONEY = ("cost", "transport")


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
        must_open = ~real
        must_open[real] = network.sites["must_open"]
        count = (0, len(network.sites)) if rules.site_count is None else rules.site_count
        return Problem(
            load=self.load,
            stage=network.demand.group_stage,
            lane_cost=np.where(self.deliveries.allowed, self._lane_costs(objective), np.inf),
            options=self._options(objective),
            must_open=np.tile(must_open, (network.horizon.stages, 1)),
            counted=real,
            site_count=(count, count) if isinstance(count, int) else count,
            single_source=rules.single_source,
            constant=self.sites.constant if objective == "cost" else 0.0,
            supply=self._supply(objective),
            limits=self.limits,
        )

    def _lane_costs(self, objective: str) -> FloatArray | float:
        network, deliveries = self.network, self.deliveries
        quantity, price = network.demand.group_quantity, network.settings.emissions.price_per_tonne
        if objective in IN_MONEY:
            money = deliveries.money
            if price and objective == "cost":
                money += price * deliveries.co2_tonnes
            money *= network.horizon.discount[network.demand.group_stage]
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
            fixed = np.where(sites.row >= 0, float(objective == "set_cover"), 0.0)
        return replace(options, fixed=fixed, unit=unit)

    def _supply(self, objective: str) -> Supply | None:
        if (arcs := self.arcs) is None:
            return None
        network, horizon = self.network, self.network.horizon
        products = len(network.demand.products)
        is_held, is_sent = arcs["kind"] == "holding", arcs["kind"] == "transfer"
        commodity = arcs["product"] * horizon.periods + arcs["period"]
        discount = horizon.discount[horizon.stage[arcs["period"]]]
        carbon = network.settings.emissions.price_per_tonne * arcs["co2_tonnes"]
        costs = {
            "cost": (arcs["freight"] + arcs["goods"] + carbon) * discount,
            "transport": arcs["freight"] * ~is_held * discount,
            "co2": arcs["co2_tonnes"],
        }
        nodes = products * horizon.periods  # of one site
        return Supply(
            draw=network.demand.by_commodity,
            stage=np.tile(horizon.stage, products),
            stocked=stocked_origins(network),
            tail=np.where(is_held | is_sent, arcs["sender"] * nodes + commodity, SOURCE),
            head=np.array(arcs["site"] * nodes + commodity + is_held),
            cost=np.array(costs.get(objective, np.zeros(len(arcs))), dtype=float),
            load=np.array(is_sent, dtype=float),
        )
