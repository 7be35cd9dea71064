"""Where distances come from."""

from typing import Literal

from geonet.study.settings.section import Section, choice, figure


class RoadSettings(Section):
    """The road source and how to route on it. `roads: SOURCE` is short for `roads.source`."""

    source: str = choice(
        "auto", "`auto`, `highways`, `rail`, `great-circle`, a file, `osm`, `osm:PLACE` or a URL."
    )
    route: Literal["fastest", "shortest"] = choice("fastest", "Which route a lane takes.")
    profile: Literal["truck", "car"] = choice("truck", "The vehicle that drives it.")
    engine: Literal["auto", "networkx"] = choice("auto", "What searches the network.")
    weight_tonnes: float = figure(36.0, "The truck's weight, for weight limits.", gt=0)
    height_m: float = figure(4.0, "The truck's height, for height limits.", gt=0)
    width_m: float = figure(2.55, "The truck's width, for width limits.", gt=0)
    length_m: float = figure(16.5, "The truck's length, for length limits.", gt=0)
    axle_load_tonnes: float = figure(9.0, "The truck's heaviest axle, for axle limits.", gt=0)
    max_snap_km: float | None = choice(
        None, "Farthest a point may lie from a road. Default: 10, or 150 on shipped networks.", gt=0
    )
    detour_factor: float = figure(
        1.19, "Road distance over the great circle.", "Fitted to routes between US capitals", ge=1
    )
    highway_speed_kph: float = figure(88.0, "A truck's speed where roads give none.", gt=0)
    car_speed_kph: float = figure(
        109.0, "A car's speed where roads give none.", "Routes between US capitals", gt=0
    )
    rail_speed_kph: float = figure(40.0, "A freight train's average speed.", gt=0)
    access_speed_kph: float = figure(50.0, "Speed between a point and its road.", gt=0)
