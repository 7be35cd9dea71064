"""How goods are made up into shipments: each customer's own mix, and full vehicles elsewhere."""

from functools import cached_property

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.freight.load import Load
from geonet.freight.rounds import surroundings
from geonet.planning.network import carriers, shipments
from geonet.planning.network.bills import Fit, fit_to_history
from geonet.planning.network.consignments import Consignments
from geonet.planning.network.demand import Demand
from geonet.planning.network.goods import Cargo, knows_pallets
from geonet.planning.network.market import Market, kind_of
from geonet.planning.network.shipments import Mix
from geonet.roads.cells import Cells
from geonet.study.settings.transport import SizeShare
from geonet.study.study import Study


class Loading:
    """Makes each service's consignments once, and keeps them for the plan's notes."""

    def __init__(self, study: Study, demand: Demand, cargoes: list[Cargo], origins: int) -> None:
        self._settings, self._demand, self._origins = study.settings, demand, origins
        self._pallets = cargoes[0].pallets
        room = float(knows_pallets(study.flow_unit, study.settings.units))
        self._units = Load(*np.array([(c.kg, c.pallets * room, c.m3) for c in cargoes]).T)
        self.delivered: dict[tuple[int, int], Consignments] = {}
        self.supplied: dict[tuple[object, ...], Consignments] = {}
        self.fit: Fit | None = None

    def to_customers(
        self, market: Market, cells: Cells, product: int
    ) -> tuple[Consignments, FloatArray | None]:
        """Products travel together, and share a shipment's price by weight."""
        if (key := (id(market), id(cells))) not in self.delivered:
            self._add_own_prices(market, cells)
            self.delivered[key] = Consignments(market, self.mix, self._mean_unit, cells)
        kg, mean_kg = self._units.kg[product], self._mean_unit.kg
        factor = np.divide(kg, mean_kg, out=np.ones(len(mean_kg)), where=mean_kg > 0)
        return self.delivered[key], None if np.allclose(factor, 1, 1e-12, 0) else factor

    def in_full_loads(
        self, market: Market, cells: Cells, product: int
    ) -> tuple[Consignments, None]:
        """Each product fills the largest vehicle, unless a mode gives a size."""
        unit = Load(*(np.full(cells.distance_km.shape[1], each[product]) for each in self._units))
        if (key := (id(market), id(cells), *(each[0] for each in unit))) not in self.supplied:
            modes = [self._settings.transport.mode(name) for name in market.modes]
            full = [1 / (carriers.vehicle_of(mode).share(unit)[0] or 1) for mode in modes]
            size = next((mode.shipment_size for mode in modes if mode.shipment_size), max(full))
            self.supplied[key] = Consignments(
                market, Mix.of_one_size(size, len(unit.kg)), unit, cells
            )
        return self.supplied[key], None

    @property
    def usual_size(self) -> float | tuple[SizeShare, ...]:
        """For demand that states none."""
        transport = self._settings.transport
        of_modes = (transport.mode(name).shipment_size for name in transport.outbound_modes)
        usual = next(filter(None, of_modes), shipments.USUAL_PALLETS / self._pallets)
        return transport.shipment_size or usual

    @cached_property
    def mix(self) -> Mix:
        """Of the shipments to customers."""
        return shipments.mix_of(
            self._demand.history,
            shipments.default_sizes(self.usual_size),
            self._demand.a_year,
            origins=self._origins,
            factor=self._settings.scale.shipment_size,
            by_origin=self._settings.rules.keep_current_sites,
        )

    @cached_property
    def _mean_unit(self) -> Load:
        demand = self._demand
        total = np.bincount(demand.customer, demand.quantity, len(demand.customers))

        def mean(figure: FloatArray) -> FloatArray:
            weighed = demand.quantity * figure[demand.product]
            summed = np.bincount(demand.customer, weighed, len(total))
            usual = np.full(len(total), figure[0])
            return np.asarray(np.divide(summed, total, out=usual, where=total > 0))

        return Load(*map(mean, self._units))

    def _add_own_prices(self, market: Market, cells: Cells) -> None:
        lines, mix = self._demand.history, self.mix
        classes = slice(mix.first[len(self._demand.customers)])
        stops = (mix.share / mix.size)[classes]
        per_unit = np.bincount(mix.destination[classes], stops).astype(float)
        if "rounds" in (*market.modes, *map(kind_of, mix.modes)):
            market.fleet = self._fleet(per_unit, self._demand.customers)
        is_billed = lines is not None and (lines["paid"] > 0).any()
        if lines is not None and is_billed and self._settings.transport.pricing == "shipment":
            size = 1 / per_unit / self._settings.scale.shipment_size
            self.fit = self.fit or fit_to_history(
                lines, size, self._mean_unit.kg, cells, market.places
            )
            market.tariff = self.fit.tariff

    def _fleet(self, stops_a_unit: FloatArray, customers: pd.DataFrame) -> carriers.Carrier:
        settings = self._settings
        mode = settings.transport.mode("rounds")
        rounds = carriers.rounds_of(
            settings.in_currency(mode, "transport.modes.rounds"),
            settings.in_currency(settings.transport.rounds, "transport.rounds"),
        )
        stops_a_day = self._demand.a_year * stops_a_unit / rounds.days_per_year
        share = rounds.vehicle.share(self._mean_unit) / stops_a_unit
        lat, lon = customers[["lat", "lon"]].to_numpy().T
        near = surroundings(lat, lon, stops_a_day, share)
        return carriers.fleet_carrier(rounds, near)
