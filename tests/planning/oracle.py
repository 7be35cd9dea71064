"""The model of docs/model.md written a second time, plainly, from a case's own rows.

It shares nothing with geonet: it has a variable for each lane, product and period, and SciPy
solves it.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy import optimize, sparse

from tests.planning.random_studies import MODES, RECIPES, VALUES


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
            self.opening(site, self.sizes[site])
            self.site(site)
        for plant in case.plant_ids:
            self.plant(plant, [row for row in case.plants if row["id"] == plant])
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

    def lanes(self, product):
        """A lane's row for a product replaces its row without one."""
        rows = [lane for lane in self.case.lanes if lane.get("product", product) == product]
        return {(lane["origin"], lane["destination"]): lane for lane in rows}.values()

    def carry(self, variable, lane, product, period, amount):
        ends = lane["origin"], lane["destination"]
        for covered in {"", product}:
            self.sums["lane", *ends, covered, period].append((variable, amount))
        if self.case.duty and [self.case.country[end] for end in ends] == ["MX", "US"]:
            duty = self.case.duty * VALUES[product] * amount
            self.add(variable, cost=duty * self.worth(self.year(period)))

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
            or (is_site and not self.sizes[origin][0]["delivers"])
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
            for lane in self.lanes(product):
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
                    self.carry(share, lane, product, period, amount)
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
        for product, period in itertools.product(case.goods, self.periods):
            worth = self.worth(self.year(period))
            for lane in self.lanes(product):
                origin, end = lane["origin"], lane["destination"]
                if self.may_feed(origin, end, product):
                    for mode, price, co2 in self.modes(lane):
                        sent = ("sent", origin, end, mode, product, period)
                        self.move(sent, period, price, co2)
                        self.sums["stock", origin, product, period].append((sent, -1))
                        self.sums["stock", end, product, period].append((sent, 1))
                        self.sums["handled", origin, period].append((sent, 1))
                        self.carry(sent, lane, product, period, 1)
            if product == "raw":
                continue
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

    def may_feed(self, origin, end, product):
        if end in self.case.plant_ids:
            uses = any(
                self.recipe(row).get(product, 0) < 0 for row in self.case.plants if row["id"] == end
            )
            return uses and self.makes(origin, product)
        if end not in self.sizes or product == "raw" or not self.handles(end, product):
            return False
        if origin in self.case.plant_ids and not self.makes(origin, product):
            return False
        supplier = self.sizes[end][0].get("supplied_by")
        return origin == supplier if supplier else bool(self.case.plants)

    def recipe(self, row):
        return RECIPES.get(row["recipe"], {})

    def makes(self, plant, product):
        return any(
            self.recipe(row).get(product, 0) > 0
            if row["recipe"]
            else row["product"] in ("", product)
            for row in self.case.plants
            if row["id"] == plant
        )

    def opened(self, place, sizes, year, weight=lambda size: 1):
        return [(("open", place, size["size"], year), weight(size)) for size in sizes]

    def opening(self, place, sizes):
        """Each year, a facility moves from one size, or none, to another by an allowed step."""
        status, may_grow = sizes[0]["status"], self.rules.get("sites_may_grow", True)
        built = next((size for size in sizes if size["status"] == "existing"), None)

        def cost(old, new):
            if old is new:
                return 0
            if new is None:
                return old["closing_cost"] if old is built else None
            if old is built:
                return new.get("opening_cost", 0)
            if old is None or new is built:
                return None
            more = new.get("opening_cost", 0) - old.get("opening_cost", 0)
            is_larger = new.get("capacity", math.inf) > old.get("capacity", math.inf)
            return more if may_grow and is_larger and more >= 0 else None

        def state(size, year):
            return ("open", place, size and size["size"], year)

        for year in self.years:
            is_open = self.opened(place, sizes, year)
            self.binary.update(variable for variable, _ in is_open)
            self.require(status == "open", is_open, status != "closed")
            self.sums["count", sizes[0]["group"], year] += is_open
            steps = defaultdict(list)
            for old, new in itertools.product([None, *sizes] if year else [built], [None, *sizes]):
                if (amount := cost(old, new)) is not None:
                    self.add(
                        step := (state(old, year - 1), state(new, year)),
                        cost=amount * self.worth(year),
                    )
                    for end in step:
                        steps[end].append((step, 1))
            for size in [None, *sizes]:
                self.require(0, [*steps[state(size, year)], (state(size, year), -1)], 0)
                if year:
                    self.require(0, [*steps[state(size, year - 1)], (state(size, year - 1), -1)], 0)
            self.require(1, [*is_open, (state(None, year), 1)], 1)
            for size in sizes:
                years = (
                    sum(self.year(period) == year for period in self.periods) / self.case.per_year
                )
                self.add(state(size, year), cost=size["fixed_cost"] * years * self.worth(year))

    def plant(self, plant, rows):
        sizes = {row["size"]: dict(row, capacity=0) for row in rows}
        for row in rows:
            sizes[row["size"]]["capacity"] += row.get("capacity", math.inf)
        is_counted = any(
            "site_count" in rule and rule["group"] == "P" for rule in self.rules.get("groups", [])
        )
        if not rows[0]["fixed_cost"] and not is_counted:
            sizes[""]["status"] = "open"
        self.opening(plant, list(sizes.values()))
        plenty = 20 * self.total + 20
        for period in self.periods:
            year = self.year(period)
            for number, row in enumerate(rows):
                outputs = (
                    [row["recipe"] or row["product"]]
                    if row["recipe"] or row["product"]
                    else self.case.goods
                )
                made = [(("made", plant, number, each, period), 1) for each in outputs]
                for (variable, _), each in zip(made, outputs, strict=True):
                    self.add(variable, cost=row["unit_cost"] * self.worth(year))
                    for product, amount in (self.recipe(row) or {each: 1}).items():
                        self.sums["stock", plant, product, period].append((variable, amount))
                        if row["recipe"] and amount > 0:
                            self.sums["surplus", plant, product, period].append((variable, amount))
                is_open = ("open", plant, row["size"], year)
                self.require(-math.inf, [*made, (is_open, -row.get("capacity", plenty))], 0)
                self.require(0, [*made, (is_open, -row.get("min_throughput", 0))], math.inf)
                self.sums["through", "P", period] += made
            for product in self.case.goods:
                self.sums["stock", plant, product, period].append(
                    (lost := ("discarded", plant, product, period), -1)
                )
                self.require(
                    0, [*self.sums["surplus", plant, product, period], (lost, -1)], math.inf
                )
            leaving = [
                term
                for each in self.case.goods
                for term in self.sums["stock", plant, each, period]
                if term[0][0] in ("sent", "share") and term[1] < 0
            ]
            self.require(
                0, leaving + self.opened(plant, sizes.values(), year, lambda _: plenty), math.inf
            )

    def lane(self, lane):
        key = lane["origin"], lane["destination"], lane.get("product", "")
        plenty = 20 * self.total + 20
        for period in self.periods:
            carried, year = self.sums["lane", *key, period], self.year(period)
            self.require(lane.get("min_flow", 0), carried, lane.get("max_flow", math.inf))
            if "fixed_cost" in lane:
                self.binary.add(used := ("charged", key, year))
                charge = lane["fixed_cost"] / self.case.per_year * self.worth(year)
                self.add(used, cost=charge, transport=charge)
                self.require(-math.inf, [*carried, (used, -plenty)], 0)
            if "min_if_used" in lane:
                self.binary.add(used := ("in use", key, period))
                self.require(-math.inf, [*carried, (used, -plenty)], 0)
                self.require(0, [*carried, (used, -lane["min_if_used"])], math.inf)

    def site(self, site):
        sizes, plenty = self.sizes[site], 1.25 * self.total
        for year in self.years:
            self.sums["count", year] += self.opened(site, sizes, year)
            for objective in ("set_cover", "site_count"):
                self.sums[objective] += self.opened(
                    site, sizes, year, lambda _: 1 / len(self.years)
                )
        for period in self.periods:
            year, volumes = self.year(period), []
            for size in sizes:
                is_open, volume = (
                    ("open", site, size["size"], year),
                    ("volume", site, size["size"], period),
                )
                self.add(volume, cost=size["variable_cost"] * self.worth(year))
                self.require(0, [(volume, -1), (is_open, size.get("capacity", plenty))], math.inf)
                self.require(0, [(volume, 1), (is_open, -size.get("min_throughput", 0))], math.inf)
                volumes.append((volume, -1))
            self.require(0, self.sums["handled", site, period] + volumes, 0)
            self.sums["through", sizes[0]["group"], period] += self.sums["handled", site, period]
            room = self.opened(
                site, sizes, year, lambda size: -size.get("storage_capacity", plenty)
            )
            self.require(-math.inf, self.sums["held", site, period] + room, 0)
        self.require(0, self.sums["initial", site], sizes[0].get("initial_stock", 0))

    def joint_rules(self):
        case, sums = self.case, self.sums
        for period in self.periods:
            for place, product in itertools.product(case.site_ids + case.plant_ids, case.goods):
                self.require(0, sums["stock", place, product, period], 0)
        for lane in case.lanes:
            self.lane(lane)
        for rule in self.rules.get("groups", []):
            fewest, most = np.broadcast_to(rule.get("site_count", [0, math.inf]), 2)
            for period in self.periods:
                self.require(fewest, sums["count", rule["group"], self.year(period)], most)
                least, through = (
                    rule.get("min_throughput", 0),
                    sums["through", rule["group"], period],
                )
                self.require(least, through, rule.get("max_throughput", math.inf))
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
