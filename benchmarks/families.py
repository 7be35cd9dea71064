"""Studies of the size that consultants solve: those in ../shared, and seeded ones like them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet import Study, load_study
from geonet.reference.candidates import populous_counties
from geonet.reference.counties import counties
from geonet.solver.problem import Problem, location_problem

SHARED = Path(__file__).parent.parent.parent / "shared" / "studies"
_DEMAND = 2_000_000
_SETTINGS: dict[str, Any] = {"units": {"flow": "pallets"}, "roads": "great-circle"}


class Maker:
    """Draws the parts of one study."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self._counties = counties().query("lower48").set_index("fips")

    def around(self, value: float, count: int, spread: float = 0.3) -> np.ndarray:
        return value * self.random.uniform(1 - spread, 1 + spread, count)

    def places(self, prefix: str, count: int) -> pd.DataFrame:
        pool = populous_counties(min(2 * count + 10, 400), 60)["fips"]
        chosen = self._counties.loc[self.random.choice(pool, count, replace=False), ["lat", "lon"]]
        ids = [f"{prefix}{number}" for number in range(count)]
        return chosen.reset_index(drop=True).assign(id=ids, group=prefix)

    def sites(self, prefix: str, count: int, fixed: float, capacity: float) -> pd.DataFrame:
        size = self.around(1, count)
        return self.places(prefix, count).assign(
            capacity=(capacity * size).round(),
            fixed_cost=(self.around(fixed, count, 0.2) * size**0.8).round(),
            variable_cost=self.around(6, count).round(2),
        )

    def demand(self, customers: int, products: int = 1) -> pd.DataFrame:
        people = self._counties["population"].to_numpy(float)
        at = self.random.choice(len(people), customers, p=people**0.6 / (people**0.6).sum())
        table = pd.DataFrame(self._counties[["lat", "lon"]]).iloc[at].reset_index(drop=True)
        table += self.random.normal(0, 0.03, table.shape)
        table = table.assign(id=[f"c{n}" for n in range(customers)], demand=people[at] ** 0.4)
        table["demand"] *= self.random.lognormal(0, 0.6, customers)
        if products > 1:
            table = table.merge(pd.DataFrame({"product": _names(products)}), "cross")
            table["demand"] *= self.random.lognormal(0, 0.6, len(table))
        return table.assign(demand=(table["demand"] / table["demand"].sum() * _DEMAND).round(1))

    def plants(self, count: int, products: int, room: float) -> pd.DataFrame:
        """Each product is made at two or three of the plants."""
        places, rows = self.places("plant", count), []
        for name in _names(products):
            makers = places.sample(min(count, self.random.integers(2, 4)), random_state=self.random)
            share = room * _DEMAND / products / len(makers)
            costs = self.around(12, len(makers), 0.2).round(2)
            rows.append(makers.assign(product=name, capacity=round(share), unit_cost=costs))
        return pd.concat(rows)


def _names(products: int) -> list[str]:
    return [f"P{number}" for number in range(products)]


def _study(demand: pd.DataFrame, sites: pd.DataFrame, plants: pd.DataFrame, **more: Any) -> Study:
    return Study(demand, sites, plants, transport={"shipment_size": 10}, **_SETTINGS, **more)


def tiers(seed: int, *, strict: bool = False, levels: int = 2, curved: bool = False) -> Study:
    """Hubs that feed spokes, perhaps behind central stores."""
    make = Maker(seed)
    hubs = make.sites("hub", 12, 3e6, 700_000).assign(delivers=not strict, supplied_by="plant")
    spokes = make.sites("spoke", 70, 6e5, 150_000).assign(delivers=True, supplied_by="hub")
    parts = [hubs, spokes]
    if levels == 3:
        hubs["supplied_by"] = "store"
        parts.append(make.sites("store", 5, 4e6, 1.2e6).assign(delivers=False, supplied_by="plant"))
    sites = pd.concat(parts)
    plants = make.places("plant", 5).assign(capacity=500_000)
    sites = sites.drop(columns=["fixed_cost", "variable_cost"] * curved)
    return _study(make.demand(2500), sites, plants)


def products(
    seed: int, *, count: int = 10, customers: int = 900, years: int = 1, split: bool = False
) -> Study:
    """Tight sites and plants, with growth over the years."""
    make, growth = Maker(seed), 1.05 ** (years - 1)
    sites = make.sites("site", 60, 3e6, 110_000).assign(opening_cost=1.5e6 * (years > 1))
    periods = {"length": "year", "count": years, "growth_per_year": 0.05, "discount_rate": 0.08}
    more = {"rules": {"single_source": not split}} | ({"periods": periods} if years > 1 else {})
    return _study(make.demand(customers, count), sites, make.plants(5, count, 1.3 * growth), **more)


def optional_plants(seed: int) -> Study:
    """Plants that open, in two sizes."""
    make = Maker(seed)
    places = make.places("plant", 12).assign(unit_cost=make.around(20, 12).round(2))
    sizes = pd.DataFrame({"size": ["S", "L"], "capacity": [3e5, 7e5], "fixed_cost": [5e6, 9e6]})
    plants = places.merge(sizes, "cross")
    plants["fixed_cost"] *= make.around(1, len(plants), 0.15)
    return _study(make.demand(1500), make.sites("site", 50, 1.5e6, 200_000), plants)


def recipes(seed: int) -> Study:
    """Mines, mills with a choice of technology, and packing plants; all of them optional."""
    make = Maker(seed)
    lines: dict[str, dict[str, float]] = {
        "wet": {"ore": -1.5, "pulp": 1, "P2": 0.2},
        "dry": {"ore": -1.2, "pulp": 1},
        "pack0": {"pulp": -1, "P0": 1},
        "pack1": {"pulp": -0.8, "P1": 1},
        "pack2": {"pulp": -1.1, "P2": 1},
    }
    rows = [(name, *line) for name, each in lines.items() for line in each.items()]

    def stage(prefix: str, count: int, fixed: float, capacity: float, **makes: Any) -> pd.DataFrame:
        table = make.places(prefix, count).assign(fixed_cost=make.around(fixed, count).round())
        table = table.merge(pd.DataFrame(makes), "cross").assign(capacity=capacity)
        return table.assign(unit_cost=make.around(15, len(table)).round(2))

    plants = [
        stage("mine", 5, 3e6, 1.2e6, product=["ore"]),
        stage("mill", 6, 6e6, 5e5, recipe=["wet", "dry"]),
        stage("pack", 8, 4e6, 3e5, recipe=["pack0", "pack1", "pack2"]),
    ]
    table = pd.DataFrame(rows, columns=["recipe", "product", "quantity"])
    sites = make.sites("site", 40, 1.5e6, 250_000)
    return _study(make.demand(1000, 3), sites, pd.concat(plants), recipes=table)


def tight_single_source(seed: int, customers: int, sites: int) -> Problem:
    """Two or three customers to a site, after Diaz and Fernandez (2002)."""
    random = np.random.default_rng(seed)
    demand = random.integers(10, 51, customers).astype(float)
    capacity = random.uniform(0.6, 1.4, sites)
    capacity = (capacity * random.uniform(1.15, 1.6) * demand.sum() / capacity.sum()).round()
    fixed = (capacity**0.9 * random.uniform(15, 25, sites)).round()
    cost = random.integers(1, 101, (sites, customers))
    return location_problem(demand, cost, fixed, capacity, single_source=True)


def _hubs_that_do_not_deliver() -> Study:
    sites = pd.read_csv(SHARED / "hub_and_spoke" / "sites.csv")
    sites["delivers"] = ~sites["id"].str.startswith("H ")
    return load_study(SHARED / "hub_and_spoke" / "study.yaml").with_overrides({"sites": sites})


STUDIES: dict[str, Callable[[], Study]] = {
    "hub and spoke": partial(load_study, SHARED / "hub_and_spoke" / "study.yaml"),
    "hub and spoke, strict": _hubs_that_do_not_deliver,
    "ten products": partial(load_study, SHARED / "ten_products" / "study.yaml"),
    "ten products, five years": partial(load_study, SHARED / "ten_products" / "five_years.yaml"),
    "tiers 1": partial(tiers, 1),
    "tiers 2, strict": partial(tiers, 2, strict=True),
    "tiers 3, three levels": partial(tiers, 3, levels=3),
    "tiers 4, cost curves": partial(tiers, 4, curved=True),
    "products 5, split": partial(products, 5, split=True),
    "products 6, three years": partial(products, 6, years=3),
    "optional plants 7": partial(optional_plants, 7),
    "recipes 8": partial(recipes, 8),
}
