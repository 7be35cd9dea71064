"""The data behind an interactive map: its places, and one or more plans over them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.analysis.footprint import Footprint
from geonet.reports.maps.colours import site_colours
from geonet.reports.maps.geometry import View, areas_of, base_map, deltas, packed, thinned
from geonet.reports.pages.wording import Wording, counted, number, percent

_MOST_CUSTOMERS = 50_000
_MOST_AREA_POINTS = 160_000
_MOST_STRETCHES = 45_000
_WIDTHS = 6
_LEAST_MARGIN_DEGREES = 8  # Beyond the base map, all looks like sea.


class Scene:
    """A map in the making. `data` is what map.js draws."""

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
        is_thinned = len(self._customers) < len(customers)
        countries, states = base_map(self.view, max(1.0, _LEAST_MARGIN_DEGREES / self.view.span))
        self.data: dict[str, Any] = {
            "scale": self.view.steps_per_degree,
            "bounds": [[self.view.south, self.view.west], [self.view.north, self.view.east]],
            "countries": packed(thinned(countries, self.view, 20_000), self.view),
            "states": packed(states, self.view),
            "customers": {
                "names": self._customers["name"].tolist(),
                "demand": to_four_figures(self._customers["demand"]),
                "points": deltas(self._customers[["lon", "lat"]].to_numpy(float), self.view),
                "areas": packed(
                    thinned(areas_of(self._customers), self.view, _MOST_AREA_POINTS), self.view
                ),
            },
            "sites": _places(sites),
            "plants": [] if plants is None else _places(plants.drop_duplicates("id")),
            "plans": [],
            "units": {
                "flow": wording.flow,
                "one": wording.one_unit,
                "money": wording.symbol,
                "distance": wording.distance_unit,
            },
            "basis": basis
            + f" Of {len(customers):,} customers, the largest in each neighbourhood is drawn."
            * is_thinned
            + " No place in this study has a location." * (not self.has_places),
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
    ) -> None:
        """Add a plan, with its route lines and the address of each site's page."""
        wording, sites, summary = self.wording, footprint.sites, footprint.summary
        colours = site_colours(sites, footprint.customers, self.colours)
        self.colours = colours | self.colours
        served = footprint.customers.set_index("id").reindex(self._customers["id"])
        opened = sites[sites["open"] & sites["id"].isin(self._sites)]
        doubts = summary.get("doubts", ())
        plan = {
            "name": footprint.name,
            "caption": f"{counted(len(footprint.open_sites), 'site')}, "
            f"{wording.short_money(footprint.total_cost)} {wording.span}, "
            f"{number(summary['co2_tonnes'])}\N{NO-BREAK SPACE}t\N{NO-BREAK SPACE}CO₂"
            + f", with {counted(len(doubts), 'doubt')} about the input"
            * bool(doubts),
            "site": self._sites.get_indexer(served["site"]).tolist(),
            "cost": to_four_figures(served["cost_to_serve"]),
            "distance": to_four_figures(served["distance_km"] * wording.per_km),
            "open": {
                self._sites.get_loc(site.id): {
                    "colour": colours[site.id],
                    "throughput": site.throughput,
                    "facts": self._facts(site),
                    "page": (pages or {}).get(site.id),
                }
                for site in opened.itertuples()
            },
            "routes": {} if routes is None else _routes(routes, self.view),
        }
        self.data["plans"].append(plan)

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


def _places(table: pd.DataFrame) -> list[dict[str, Any]]:
    located = pd.DataFrame(table[["id", "name", "lat", "lon"]]).dropna().round(5)
    return list(located.to_dict("records"))


def to_four_figures(values: pd.Series) -> list[float | None]:
    """Short enough for a page, with None where missing."""
    short = [float(f"{value:.4g}") for value in values.astype(float).tolist()]
    return [None if x != x else int(x) if x.is_integer() else x for x in short]


def _largest_nearby(customers: pd.DataFrame, view: View) -> pd.DataFrame:
    """Where there are too many to draw, the largest in each cell of a grid."""
    cell = view.span / 20_000
    if len(customers) > _MOST_CUSTOMERS:
        customers = customers.sort_values("demand", ascending=False, kind="stable")
    while len(customers) > _MOST_CUSTOMERS:
        customers = customers[~(customers[["lat", "lon"]] // cell).duplicated()]
        cell *= 1.5
    return customers


def _routes(routes: pd.DataFrame, view: View) -> dict[str, Any]:
    """By kind, one bundle of lines for each width, from the thinnest."""
    if routes.empty:
        return {}
    routes = routes.nlargest(_MOST_STRETCHES, "quantity")
    width = np.ceil(np.sqrt(routes["quantity"] / routes["quantity"].max()) * _WIDTHS * 2)
    width = width.clip(1, _WIDTHS * 2)
    bundles: dict[str, Any] = {}
    for kind, lines in routes.groupby("kind")["line"]:
        groups = list(lines.groupby(width))
        merged = np.array(
            [shapely.line_merge(shapely.multilinestrings(g.to_numpy())) for _, g in groups]
        )
        simple = shapely.simplify(merged, view.span / 8000, preserve_topology=False)
        bundles[kind] = packed(simple, view) | {"widths": [0.45 * w for w, _ in groups]}
    return bundles
