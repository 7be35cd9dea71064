"""Small random studies that mix every feature, as plain rows and settings."""

import itertools
import random

import pandas as pd

from tests.planning.small import study

MODES = {
    "van": {"rate_per_unit_km": 1, "co2_kg_per_tonne_km": 1000},
    "barge": {"rate_per_unit_km": 1.5, "co2_kg_per_tonne_km": 200, "min_distance_km": 4},
}
OBJECTIVES = ["cost"] * 9 + ["transport", "co2", "site_count"]
OBJECTIVES += ["p_median", "p_center", "set_cover", "max_cover"]
RECIPES = {
    "split": {"raw": -2, "dry": 1, "cold": 0.5},
    "chill": {"dry": -1, "raw": -0.5, "cold": 1},
    "press": {"raw": -3, "dry": 2},
}
_COSTS = ("fixed_cost", "opening_cost")
VALUES = {"dry": 10, "cold": 20, "raw": 4}


class RandomCase:
    """The rows of each table, and the settings. The same seed gives the same case."""

    def __init__(self, seed):
        self._random = random.Random(seed)
        self.objective = self._random.choice(OBJECTIVES)
        self.periods, self.per_year = self._random.choice([(1, 1), (1, 1), (3, 1), (3, 4), (6, 4)])
        self.products = ["dry", "cold"] if self._chance(0.45) else [""]
        self.customer_ids = [f"c{n}" for n in range(self._between(2, 4))]
        self.site_ids = [f"s{n}" for n in range(self._between(2, 4))]
        self.plant_ids = [f"p{n}" for n in range(self._random.choice([0, 1, 2, 2, 3]))]
        self.modes = ["van", "barge"] if self._chance(0.3) else ["van"]
        self.has_recipes = len(self.products) > 1 and bool(self.plant_ids) and self._chance(0.6)
        self.goods = self.products + ["raw"] * self.has_recipes
        places = self.customer_ids + self.site_ids + self.plant_ids
        self.country = {place: self._random.choice(["US", "US", "MX"]) for place in places}
        self.duty = self._random.choice([0, 0.25]) * (len(self.products) > 1)  # into the US
        self.demand = self._demand()
        self._load = sum(row["demand"] for row in self.demand) // self.periods + 1
        self.sites, self.plants, self.lanes = self._sites(), self._plants(), self._lanes()
        self.rules = self._rules()
        self.discount_rate, self.holding_cost = self._random.choice([0, 0.25]), self._between(0, 2)
        cap = self._load * self.periods * self._between(3, 12)
        self.emissions = self._some(price_per_tonne=(0.25, 1.5), cap_tonnes=(0.25, cap))

    def __repr__(self):
        return "\n".join(f"{key}: {value}" for key, value in vars(self).items() if key[0] != "_")

    def study(self, shuffle=None):
        """The study, with every table's rows in the order of a random generator if given."""
        tables = [self.demand, self.sites, self.lanes, self.plants]
        if shuffle:
            tables = [shuffle.sample(rows, len(rows)) for rows in tables]
        periods = {"discount_rate": self.discount_rate, "holding_cost": self.holding_cost}
        more = {}
        if self.has_recipes:
            lines = [(name, *line) for name, each in RECIPES.items() for line in each.items()]
            more["recipes"] = pd.DataFrame(lines, columns=["recipe", "product", "quantity"])
        if self.duty:
            more["duties"] = pd.DataFrame({"destination_country": ["US"], "rate": self.duty})
            more["products"] = pd.DataFrame(VALUES.items(), columns=["id", "value"])
            for at in (0, 1, 3):
                tables[at] = [row | {"country": self.country[row["id"]]} for row in tables[at]]
        return study(
            *tables[:3],
            tables[3] or None,
            objective=self.objective,
            rules=self.rules,
            emissions=self.emissions,
            transport={"outbound_modes": self.modes, "inbound_modes": self.modes, "modes": MODES},
            periods=periods | {"length": "quarter" if self.per_year == 4 else "year"},
            **more,
        )

    def _chance(self, probability):
        return self._random.random() < probability

    def _between(self, low, high):
        return self._random.randint(low, max(low, high))

    def _some(self, **choices):
        """Each `key=(probability, value)`, with that probability."""
        return {key: value for key, (chance, value) in choices.items() if self._chance(chance)}

    def _demand(self):
        is_in_step, rows = self._chance(0.5), []
        season = [self._between(1, 3) for _ in range(self.periods)]
        for number, name in enumerate(self.customer_ids):
            own = self._some(max_distance_km=(0.07, self._between(5, 12)))
            own |= {
                "region": self._random.choice("WE"),
                "current_site": self._random.choice(self.site_ids),
            }
            for product in self.products:
                base = self._between(int(number == 0), 6)
                for period, factor in enumerate(season, start=1):
                    amount = base * factor if is_in_step else self._between(int(number == 0), 9)
                    label = str(period) if self.periods > 1 else ""
                    rows.append(
                        {"id": name, "product": product, "period": label, "demand": amount} | own
                    )
        return rows

    def _sites(self):
        rows, load = [], self._load
        for number, name in enumerate(self.site_ids):
            status = self._random.choice(["candidate"] * 7 + ["existing"] * 4 + ["open", "closed"])
            feeder = self._random.choice([*self.site_ids[:number], *self.plant_ids, ""])
            shared = {"id": name, "region": "WE"[number % 2], "closing_cost": self._between(0, 30)}
            shared |= {"group": "AB"[number % 2], "delivers": self._chance(0.9) or not number}
            shared |= self._some(
                products=(0.15, self.products[0]),
                supplied_by=(0.1, feeder),
                initial_stock=(0.15, self._between(1, 8)),
            )
            for size in ["one", "two"] if self._chance(0.25) else [""]:
                is_new = size == "two" and status == "existing"
                row = {"size": size, "status": "candidate" if is_new else status}
                row |= {"fixed_cost": self._between(0, 60), "variable_cost": self._between(0, 3)}
                row |= self._some(
                    capacity=(0.5, self._between(load // 2 + 1, 2 * load)),
                    min_throughput=(0.12, self._between(1, load // 2)),
                    storage_capacity=(0.3, self._between(0, 5)),
                    opening_cost=(0.5, self._between(1, 30)),
                )
                rows.append(shared | row)
        return rows

    def _plants(self):
        rows, load = [], self._load
        for number, name in enumerate(self.plant_ids):
            makes = self._random.choice([[""], [""], self.products, self.products[:1]])
            if self.has_recipes:
                makes = self._random.sample(list(RECIPES), 2) + ["raw"] * (not number)
            status, is_optional = "candidate", self._chance(0.5)
            if is_optional:
                status = self._random.choice(["candidate"] * 5 + ["existing"] * 3 + ["open"])
            shared = {"id": name, "group": "P", "closing_cost": self._between(0, 20) * is_optional}
            for size in ["one", "two"] if is_optional and self._chance(0.3) else [""]:
                is_new = size == "two" and status == "existing"
                own = {"size": size, "status": "candidate" if is_new else status}
                own |= {key: self._between(1, 40) * is_optional for key in _COSTS}
                for each in makes:
                    row = {"recipe" if each in RECIPES else "product": each}
                    row["unit_cost"] = self._between(0, 6)
                    most = self._between(load * 2 // 3, load * 3 // 2) * (1 + 3 * (each == "raw"))
                    row |= self._some(capacity=(0.5, most), min_throughput=(0.1 * is_optional, 1))
                    rows.append({"product": "", "recipe": ""} | shared | own | row)
        return rows

    def _lanes(self):
        legs = [
            (self.site_ids, self.customer_ids, 0.9),
            (self.plant_ids, self.site_ids, 0.85),
            (self.site_ids, self.site_ids, self._random.choice([0, 0.6])),
            (self.plant_ids, self.customer_ids, self._random.choice([0, 0, 0.4])),
            (self.plant_ids, self.plant_ids, 0.9 * self.has_recipes),
        ]
        rows, charges = [], self._random.choice([0, 0, 0.25])
        for origins, destinations, density in legs:
            for origin, destination in itertools.product(origins, destinations):
                if origin != destination and (self._chance(density) or not rows):
                    row = {"origin": origin, "destination": destination}
                    row |= {"distance_km": self._between(1, 12)}
                    limit = self._some(min_flow=(0.02, 1)) or self._some(
                        max_flow=(0.06, self._between(0, 8))
                    )
                    limit = limit or self._some(min_if_used=(charges, self._between(2, 7)))
                    limit |= self._some(fixed_cost=(charges, self._between(1, 20)))
                    rows.append(row | limit | self._some(unit_cost=(0.1, self._between(1, 9))))
                    if len(self.products) > 1 and self._chance(0.1):
                        own = {"product": "cold", "unit_cost": self._between(1, 9)}
                        rows.append(row | own | self._some(fixed_cost=(charges, 5)))
        return rows

    def _rules(self):
        count = self._between(1, len(self.site_ids) - 1)
        needs_count = self.objective in ("p_median", "p_center", "max_cover")
        level = {"share": self._random.choice([0.3, 0.5, 0.8]), "within_km": self._between(4, 9)}
        limit = self._random.choice(
            [
                {"site_count": self._random.choice([1, [0, 1], [1, 2]])},
                {"min_throughput": self._between(1, self._load // 2)},
                {"max_throughput": self._between(self._load // 3, self._load * 2)},
            ]
        )
        return {"single_source": self._chance(0.5), "cover_km": self._between(5, 11)} | self._some(
            source_per_product=(0.4, True),
            sites_may_grow=(0.3, False),
            groups=(0.25, [{"group": self._random.choice("AB" + "P" * bool(self.plants))} | limit]),
            site_count=(1 if needs_count else 0.2, self._random.choice([count, [1, count]])),
            max_distance_km=(0.15, self._between(6, 11)),
            service=(0.2, [level]),
            enforce_regions=(0.1, True),
            keep_current_sites=(0.04, True),
            return_rate=(0.2, 0.25),
            unserved_penalty=(
                0.25 * (self.objective in ("cost", "transport")),
                self._between(5, 25),
            ),
        )
