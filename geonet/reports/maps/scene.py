"""The data behind an interactive map: its places, and one or more plans over them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from geonet.analysis.footprint import Footprint
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.backdrop import backdrop_data
from geonet.reports.maps.colours import site_colours
from geonet.reports.maps.flows import Numbering, flows_data, open_years, quarter_hours
from geonet.reports.maps.geometry import View, areas_of, deltas, packed, thinned, to_figures
from geonet.reports.maps.routes import routes_data, with_supply
from geonet.reports.pages.wording import Wording, counted, number, percent
from geonet.reports.phrases import wording_of

_MOST_CUSTOMERS = 50_000
_MOST_AREA_POINTS = 160_000


class Scene:
    """A map in the making. `data` is what the map's script draws."""

    def __init__(
        self,
        customers: pd.DataFrame,
        sites: pd.DataFrame,
        plants: pd.DataFrame | None,
        wording: Wording,
        basis: str = "",
    ) -> None:
        customers, sites = (
            t.dropna(subset="lat").drop_duplicates("id") for t in (customers, sites)
        )
        view = View.around(customers, sites, plants)
        self.has_places, self.view = view is not None, view or View(-170, -50, 170, 70)
        self.wording = wording
        self.colours: dict[str, str] = {}
        self._customers, self._sites = _largest_nearby(customers, self.view), pd.Index(sites["id"])
        if len(self._customers) < len(customers):
            count = len(customers)
            basis += f" Of {count:,} customers, the largest in each neighbourhood is drawn."
        if not self.has_places:
            basis += " No place in this study has a location."
        if plants is not None:
            plants = plants.dropna(subset="lat").drop_duplicates("id")
        plant_ids = pd.Index([] if plants is None else plants["id"])
        self._numbering = Numbering(self._sites, plant_ids, pd.Index(self._customers["id"]))
        areas = self.view.moved(areas_of(self._customers))
        self.data: dict[str, Any] = {
            "scale": self.view.steps_per_degree,
            "bounds": _corners(self.view),
            **backdrop_data(self.view),
            "customers": {
                "names": self._customers["name"].tolist(),
                "ids": _other_ids(self._customers),
                "demand": to_four_figures(self._customers["demand"]),
                "points": deltas(self.view.points(self._customers), self.view),
                "areas": packed(thinned(areas, self.view, _MOST_AREA_POINTS), self.view),
            },
            "sites": _places(sites, self.view),
            "plants": [] if plants is None else _places(plants, self.view),
            "plans": [],
            "units": {
                "flow": wording.flow,
                "one": wording.one_unit,
                "money": wording.symbol,
                "distance": wording.distance_unit,
            },
            "basis": basis,
        }

    @classmethod
    def of(
        cls, footprints: Sequence[Footprint], wording: Wording, plants: pd.DataFrame | None = None
    ) -> "Scene":
        """A scene with the places of all the footprints, and none of their plans yet."""
        customers = pd.concat([each.customers for each in footprints])
        sites = pd.concat([each.sites for each in footprints])
        basis = " ".join(dict.fromkeys(each.summary["distance_basis"] for each in footprints))
        return cls(customers, sites, plants, wording, basis)

    def add_plan(
        self,
        footprint: Footprint,
        *,
        routes: pd.DataFrame | None = None,
        pages: Mapping[str, str] | None = None,
        solved: PlanData | None = None,
    ) -> None:
        """Add a plan, with its route lines and the address of each site's page.

        `solved` is the plan that the footprint was cut from. Its flows give the filters, and
        each site's inbound flows.
        """
        wording, sites = self.wording, footprint.sites
        colours = site_colours(sites, earlier=self.colours)
        self.colours = colours | self.colours
        served = footprint.customers.set_index("id").reindex(self._customers["id"])
        opened = sites[sites["open"] & sites["id"].isin(self._sites)]
        is_direct = ~served["site"].isin(footprint.open_sites)
        plan = {
            "name": footprint.name,
            "caption": self._caption(footprint),
            "site": self._numbering.facilities(served["site"], is_direct).tolist(),
            "quarters": quarter_hours(served["duration_h"]).tolist(),
            "cost": to_four_figures(served["cost_to_serve"]),
            "distance": to_four_figures(served["distance_km"] * wording.per_km),
            "open": {
                self._sites.get_loc(site.id): {
                    "colour": colours[site.id],
                    "throughput": site.throughput,
                    "facts": self._facts(site),
                    "page": (pages or {}).get(site.id),
                    "hub": not getattr(site, "delivers", True),
                }
                for site in opened.itertuples()
            },
            "routes": {} if routes is None else routes_data(routes, self.view),
        }
        if (demand := to_four_figures(served["demand"])) != self.data["customers"]["demand"]:
            plan["demand"] = demand
        if solved is not None:
            plan["flows"] = flows_data(solved, self._numbering)
            plan["years"] = open_years(solved, self._numbering)
        if (grown := with_supply(self.view, routes)) != self.view:
            self.data["bounds"] = _corners(grown)
        self.data["plans"].append(plan)

    def _caption(self, footprint: Footprint) -> str:
        span = wording_of(footprint.summary).span  # Compared plans may differ in it.
        parts = [
            counted(len(footprint.open_sites), "site"),
            f"{self.wording.short_money(footprint.total_cost)} {span}",
            f"{number(footprint.co2_tonnes)}\N{NO-BREAK SPACE}t\N{NO-BREAK SPACE}CO₂",
        ]
        if doubts := footprint.summary.get("doubts"):
            parts.append(f"with {counted(len(doubts), 'doubt')} about the input")
        return ", ".join(parts)

    def _facts(self, site: Any) -> list[tuple[str, str]]:
        wording = self.wording
        facts = [
            ("Throughput", site.throughput, f"{number(site.throughput)} {wording.flow}"),
            ("Capacity used", site.utilisation, percent(site.utilisation, 0)),
            ("Customers", site.customers, number(site.customers)),
            ("Mean delivery", site.mean_distance_km, wording.distance(site.mean_distance_km)),
            ("Floor area", site.area_sqft, wording.area(site.area_sqft)),
            ("Cost, with freight", site.cost, wording.money(site.cost)),
            ("CO₂", site.co2_tonnes, f"{number(site.co2_tonnes)} t"),
            ("Closes in year", site.closes_in, str(site.closes_in).removesuffix(".0")),
        ]
        if pd.notna(site.opens_in) and site.opens_in > 1:
            facts.append(("Opens in year", site.opens_in, number(site.opens_in)))
        return [(label, text) for label, value, text in facts if pd.notna(value)]


def to_four_figures(values: pd.Series) -> list[float | None]:
    """As many as a tooltip shows."""
    return to_figures(values, 4)


def _corners(view: View) -> list[list[float]]:
    return [[view.south, view.west], [view.north, view.east]]


def _places(table: pd.DataFrame, view: View) -> list[dict[str, Any]]:
    located = pd.DataFrame(table[["id", "name", "lat"]]).assign(lon=view.points(table)[:, 0])
    return list(located.dropna().round(5).to_dict("records"))


def _other_ids(customers: pd.DataFrame) -> list[str]:
    """For searching, unless the names are the ids."""
    return [] if customers["id"].equals(customers["name"]) else list(customers["id"].tolist())


def _largest_nearby(customers: pd.DataFrame, view: View) -> pd.DataFrame:
    """Where there are too many to draw, the largest in each cell of a grid."""
    cell = view.span / 20_000
    if len(customers) > _MOST_CUSTOMERS:
        customers = customers.sort_values("demand", ascending=False, kind="stable")
    while len(customers) > _MOST_CUSTOMERS:
        customers = customers[~(customers[["lat", "lon"]] // cell).duplicated()]
        cell *= 1.5
    return customers
