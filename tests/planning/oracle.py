"""The model of docs/model.md written a second time, plainly, from a case's own rows.

It shares nothing with geonet: it has a variable for each lane, product and period, and SciPy
solves it.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy import optimize, sparse

from tests.planning.random_studies import MODES


def optimum(case):
    """The least value of the case's objective; infinite if there is no plan."""
    return Oracle(case).solve()


class Oracle:
    """A sum is a list of `(variable, coefficient)`, and a variable is any tuple."""

    def __init__(self, case):
        self.case, self.rules = case, case.rules
        self.periods = range(case.periods)
        self.years = sorted({self.year(period) for period in self.periods})
        self.rows, self.binary = [], set()
        self.sums = defaultdict(list)
        self.total = sum(row["demand"] for row in case.demand)
        self.sizes = {site: [r for r in case.sites if r["id"] == site] for site in case.site_ids}
        self.deliveries()
        self.supply()
        for site in case.site_ids:
            self.site(site)
        self.joint_rules()

    def year(self, period):
        return period // self.case.per_year

    def worth(self, year):
        return (1 + self.case.discount_rate) ** -year

    def require(self, low, terms, high):
        self.rows.append((low, list(terms), high))

    def add(self, variable, **amounts):
        for name, amount in amounts.items():
            self.sums[name].append((variable, amount))

    def modes(self, lane):
        """Each mode that runs on a lane, with a unit's price and CO2."""
        km = lane["distance_km"]
        if "unit_cost" in lane:
            return [("van", lane["unit_cost"], km)]
        return [
            (name, km * mode["rate_per_unit_km"], km * mode["co2_kg_per_tonne_km"] / 1000)
            for name, mode in MODES.items()
            if name in self.case.modes and km >= mode.get("min_distance_km", 0)
        ]

    def move(self, variable, period, price, co2):
        worth, carbon = self.worth(self.year(period)), self.case.emissions.get("price_per_tonne", 0)
        self.add(variable, transport=price * worth, cost=(price + carbon * co2) * worth, co2=co2)

    def handles(self, site, product):
        return self.sizes[site][0].get("products", product) in (product, "")

    def may_deliver(self, lane, cell):
        origin, rules, km = lane["origin"], self.rules, lane["distance_km"]
        is_site = origin in self.sizes
        return not (
            km > cell.get("max_distance_km", rules.get("max_distance_km", math.inf))
            or (self.case.objective == "set_cover" and km > rules["cover_km"])
            or (rules.get("keep_current_sites") and origin != cell["current_site"])
            or (is_site and not self.handles(origin, cell["product"]))
            or (
                is_site
                and rules.get("enforce_regions")
                and self.sizes[origin][0]["region"] != cell["region"]
            )
        )

    def deliveries(self):
        case, rules, load = self.case, self.rules, 1 + self.rules.get("return_rate", 0)
        within = rules["service"][0]["within_km"] if "service" in rules else 0
        for cell in (cell for cell in case.demand if cell["demand"]):
            product, amount, period = cell["product"], cell["demand"], int(cell["period"] or 1) - 1
            group, shares = (cell["id"], product, period), []
            if rules["single_source"]:
                group = (cell["id"], rules.get("source_per_product") and product, self.year(period))
            for lane in case.lanes:
                if lane["destination"] != cell["id"] or not self.may_deliver(lane, cell):
                    continue
                origin, km = lane["origin"], lane["distance_km"]
                for mode, price, co2 in self.modes(lane):
                    shares.append(share := ("share", origin, mode, group))
                    self.move(share, period, amount * load * price, amount * load * co2)
                    self.add(
                        share,
                        p_median=amount * km / self.total,
                        max_cover=amount * (km > rules["cover_km"]),
                    )
                    self.sums["near", self.year(period)].append((share, amount * (km <= within)))
                    self.sums["handled", origin, period].append((share, amount * load))
                    self.sums["stock", origin, product, period].append((share, -amount))
                    self.sums["lane", origin, cell["id"], period].append((share, amount))
                    if case.objective == "p_center":
                        self.binary.add(used := ("used", share))
                        self.require(0, [(used, 1), (share, -1)], math.inf)
                        self.require(0, [(("radius",), 1), (used, -km)], math.inf)
            if "unserved_penalty" in rules:
                shares.append(("lost", group))
                self.move(shares[-1], period, amount * rules["unserved_penalty"], 0)
            self.require(1, [(share, 1) for share in shares], 1)
            self.binary.update(shares if rules["single_source"] else [])
            self.sums["demand", self.year(period)].append((None, amount))
        self.add(("radius",), p_center=1)

    def supply(self):
        case = self.case
        for product, period in itertools.product(case.products, self.periods):
            worth = self.worth(self.year(period))
            for plant in case.plant_ids:
                rows = {row["product"]: row for row in case.plants if row["id"] == plant}
                if row := rows.get(product, rows.get("")):
                    made = ("made", plant, product, period)
                    self.add(made, cost=row["unit_cost"] * worth)
                    self.sums["stock", plant, product, period].append((made, 1))
                    self.sums["made", plant, row["product"], period].append((made, 1))
            for lane in case.lanes:
                origin, site = lane["origin"], lane["destination"]
                if (
                    site in self.sizes
                    and self.handles(site, product)
                    and self.may_feed(origin, site)
                ):
                    for mode, price, co2 in self.modes(lane):
                        sent = ("sent", origin, site, mode, product, period)
                        self.move(sent, period, price, co2)
                        self.sums["stock", origin, product, period].append((sent, -1))
                        self.sums["stock", site, product, period].append((sent, 1))
                        self.sums["handled", origin, period].append((sent, 1))
                        self.sums["lane", origin, site, period].append((sent, 1))
            for site in (site for site in case.site_ids if self.handles(site, product)):
                stock = self.sums["stock", site, product, period]
                if not case.plants and not self.sizes[site][0].get("supplied_by"):
                    stock.append((("found", site, product, period), 1))
                if period == 0:
                    stock.append((first := ("initial", site, product), 1))
                    self.sums["initial", site].append((first, 1))
                if period + 1 < case.periods:
                    stock.append((held := ("held", site, product, period), -1))
                    self.sums["stock", site, product, period + 1].append((held, 1))
                    self.sums["held", site, period].append((held, 1))
                    self.add(held, cost=case.holding_cost * worth)

    def may_feed(self, origin, site):
        supplier = self.sizes[site][0].get("supplied_by")
        return origin == supplier if supplier else bool(self.case.plants)

    def site(self, site):
        case, sizes = self.case, self.sizes[site]
        plenty, status = 1.25 * self.total, sizes[0]["status"]

        def opened(year, weight=lambda size: 1):
            return [(("open", site, size["size"], year), weight(size)) for size in sizes]

        for year in self.years:
            is_open = opened(year)
            self.binary.update(variable for variable, _ in is_open)
            self.require(status == "open", is_open, status != "closed")
            self.sums["count", year] += is_open
            self.sums["set_cover"] += opened(year, lambda _: 1 / len(self.years))
            if status == "existing":
                closes = ("closes", site, year)
                before = opened(year - 1, lambda _: -1) if year else []
                self.require(not year, [(closes, 1), *is_open, *before], not year)
                self.add(closes, cost=sizes[0]["closing_cost"] * self.worth(year))
            for size in sizes:
                now, before = (("open", site, size["size"], at) for at in (year, year - 1))
                if size["status"] != "existing":
                    opens = ("opens", now)
                    self.require(0, [(opens, 1), (now, -1), *[(before, 1)] * (year > 0)], 0)
                    self.add(opens, cost=size.get("opening_cost", 0) * self.worth(year))
                elif year:
                    self.require(0, [(before, 1), (now, -1)], 1)
        for period in self.periods:
            year, volumes = self.year(period), []
            for size in sizes:
                is_open, volume = (
                    ("open", site, size["size"], year),
                    ("volume", site, size["size"], period),
                )
                self.add(is_open, cost=size["fixed_cost"] / case.per_year * self.worth(year))
                self.add(volume, cost=size["variable_cost"] * self.worth(year))
                self.require(0, [(volume, -1), (is_open, size.get("capacity", plenty))], math.inf)
                self.require(0, [(volume, 1), (is_open, -size.get("min_throughput", 0))], math.inf)
                volumes.append((volume, -1))
            self.require(0, self.sums["handled", site, period] + volumes, 0)
            room = opened(year, lambda size: -size.get("storage_capacity", plenty))
            self.require(-math.inf, self.sums["held", site, period] + room, 0)
        self.require(0, self.sums["initial", site], sizes[0].get("initial_stock", 0))

    def joint_rules(self):
        case, sums = self.case, self.sums
        for period in self.periods:
            for place, product in itertools.product(case.site_ids + case.plant_ids, case.products):
                self.require(0, sums["stock", place, product, period], 0)
            for row in case.plants:
                self.require(
                    0,
                    sums["made", row["id"], row["product"], period],
                    row.get("capacity", math.inf),
                )
            for lane in case.lanes:
                carried = sums["lane", lane["origin"], lane["destination"], period]
                self.require(lane.get("min_flow", 0), carried, lane.get("max_flow", math.inf))
        count = np.broadcast_to(self.rules.get("site_count", [0, math.inf]), 2)
        for year in self.years:
            self.require(count[0], sums["count", year], count[1])
            for level in self.rules.get("service", []):
                demand = sum(amount for _, amount in sums["demand", year])
                self.require(level["share"] * demand, sums["near", year], math.inf)
        self.require(0, sums["co2"], case.emissions.get("cap_tonnes", math.inf))

    def solve(self):
        column = defaultdict(lambda: len(column))
        entries = [
            (value, row, column[variable])
            for row, (_, terms, _) in enumerate(
                [*self.rows, (0, self.sums[self.case.objective], 0)]
            )
            for variable, value in terms
        ]
        value, *at = np.array(entries).T
        matrix = sparse.csr_array(
            (value, np.array(at, dtype=int)), shape=(len(self.rows) + 1, len(column))
        )
        low, _, high = zip(*self.rows, strict=True)
        is_binary = np.array([variable in self.binary for variable in column])
        result = optimize.milp(
            matrix[[-1]].toarray()[0],
            constraints=optimize.LinearConstraint(matrix[:-1], low, high),
            integrality=is_binary,
            bounds=optimize.Bounds(0, np.where(is_binary, 1, np.inf)),
            options={"mip_rel_gap": 0},
        )
        assert result.status in (0, 2), result.message
        return result.fun if result.status == 0 else math.inf
