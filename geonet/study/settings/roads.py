"""Where distances come from."""

from typing import Literal

from geonet.study.settings.section import Section, choice, figure


class RoadSettings(Section):
    """The road source and how to route on it. `roads: SOURCE` is short for `roads.source`."""

    source: str = choice(
        "auto",
        "`auto`, `highways`, `rail`, `sea`, `great-circle`, a file, `osm`, `osm:PLACE` or a URL.",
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
    sea_speed_kph: float = figure(28.0, "A ship's average speed.", gt=0)
    access_speed_kph: float = figure(50.0, "Speed between a point and its road.", gt=0)
    coverage: Literal["world", "north-america"] = choice(
        "world", "`north-america` has only its main highways and railways, each at one speed."
    )
    regional_speeds: bool = choice(
        True, "On the world's highways, speeds are those of the US, and lower by country elsewhere."
    )
    avoid_borders: bool = choice(
        True, "On the world's highways, stay within a country or open borders where possible."
    )
    trip_hours: float = figure(
        0.25, "Added to a trip on the shipped highways, for towns.", "Short routes in the US", ge=0
    )
    longest_detour: float | None = figure(
        1.3,
        "The longest short trip over land, in great circles, where shipped highways are sparse.",
        "Fitted to routes in Africa",
        ge=1,
    )
    rests: Literal["none", "us", "eu"] = choice(
        "none", "Add one driver's breaks and daily rests to road times, by these rules."
    )
