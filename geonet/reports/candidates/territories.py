"""A map of places coloured by their site, where there is no priced plan."""

from collections.abc import Mapping, Sequence

import pandas as pd

from geonet.reports.maps.colours import site_colours
from geonet.reports.maps.scene import Scene, to_four_figures


class TerritoryScene(Scene):
    """A scene whose plans have distances, but no costs or routes."""

    def add_territories(
        self,
        name: str,
        caption: str,
        members: pd.DataFrame,
        sites: pd.DataFrame,
        facts: Mapping[str, Sequence[tuple[str, str]]],
    ) -> dict[str, str]:
        """Add a plan, and return its sites' colours by id.

        `members` has `id, lat, lon, site, distance_km`, and `sites` has `id, lat, lon, throughput`.
        """
        colours = site_colours(sites.assign(open=True))
        drawn = members.set_index("id").reindex(self._customers["id"])
        opened = {
            self._sites.get_loc(site.id): {
                "colour": colours[site.id],
                "throughput": site.throughput,
                "facts": facts[site.id],
            }
            for site in sites.itertuples()
        }
        plan = {
            "name": name,
            "caption": caption,
            "site": self._sites.get_indexer(drawn["site"]).tolist(),
            "distance": to_four_figures(drawn["distance_km"] * self.wording.per_km),
            "open": opened,
            "routes": {},
        }
        self.data["plans"].append(plan)
        return colours
