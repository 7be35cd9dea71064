"""Where distances come from."""

from typing import Literal

from geonet.study.settings.section import Section, choice


class RoadSettings(Section):
    """The road source and how to route on it. `roads: SOURCE` is short for `roads.source`."""

    source: str = choice("auto", "Shipped highways where they reach, else the great circle.")
    route: Literal["fastest", "shortest"] = choice("fastest", "Which route a lane takes.")
    profile: Literal["truck", "car"] = choice("truck", "The vehicle that drives it.")
