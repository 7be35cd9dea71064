"""What OpenStreetMap's tags mean for a car or a truck: where it may drive, and how fast."""

import re
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import NamedTuple

from geonet.roads.sources.tag_values import hours, metres, speed_limit_kph, tonnes
from geonet.study.settings.roads import RoadSettings

Tags = Mapping[str, str]

# Assumed average speeds in km/h, where no limit is posted.
_SPEEDS = {
    "motorway": 105,
    "motorway_link": 65,
    "trunk": 80,
    "trunk_link": 55,
    "primary": 65,
    "primary_link": 50,
    "secondary": 55,
    "secondary_link": 45,
    "tertiary": 45,
    "tertiary_link": 40,
    "unclassified": 35,
    "residential": 30,
    "road": 25,
    "service": 15,
    "living_street": 8,
}
_SHARE_OF_LIMIT = 0.9
CROSSING_KPH = {"ferry": 15.0, "shuttle_train": 50.0}  # by `route`, where no duration is given
_DENIED = {
    *("no", "private", "restricted", "permit", "residents", "employees", "military", "emergency"),
    *("agricultural", "forestry", "psv", "bus", "minibus", "taxi", "share_taxi", "hov", "disabled"),
    *("foot", "bicycle"),
}
_LOCAL = {"destination", "delivery", "customers", "local", "discouraged"}
_EXCEPT_LOCAL = re.compile(r"\b(none|yes)\s*@[\s(]*(destination|delivery)")
_PASSABLE_BARRIERS = {
    *("no", "entrance", "arch", "cattle_grid", "height_restrictor", "toll_booth", "border_control"),
    *("checkpoint", "sally_port", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate"),
}
_WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating")
_SIZE_KEYS = ("maxheight", "maxheight:physical", "maxwidth", "maxwidth:physical", "maxlength")
_CAR_TONNES, _CAR_M = (2.0, 1.0), (1.9, 1.8, 4.8)  # whole and on an axle; high, wide and long
# OpenStreetMap's words, and the letters of Geofabrik's and ArcGIS's layers.
_ALONG = ("yes", "y", "true", "1", "f", "ft")
_AGAINST = ("-1", "reverse", "t", "tf")
_SIDES = (":forward", ":backward")
ROAD_CLASSES = tuple(_SPEEDS)


class Access(IntEnum):
    """The stricter is the larger."""

    OPEN = 0
    LOCAL = 1  # only for trips that start or end there
    CLOSED = 2


class Travel(NamedTuple):
    """How a way may be driven in one direction."""

    access: Access
    kph: float


class Profile:
    """One vehicle's reading of the tags."""

    def __init__(self, settings: RoadSettings) -> None:
        self.settings = settings
        self.is_truck = settings.profile == "truck"
        self.vehicle = "hgv" if self.is_truck else "motorcar"
        # From the most specific to the least.
        self._classes = (*["hgv"] * self.is_truck, "motorcar", "motor_vehicle", "vehicle")
        self._access_keys = {
            side: [key + end for key in (*self._classes, "access") for end in (side, "")]
            for side in ("", *_SIDES)
        }
        (weight, axle), (high, wide, long) = _CAR_TONNES, _CAR_M
        if self.is_truck:
            weight, axle = settings.weight_tonnes, settings.axle_load_tonnes
            high, wide, long = settings.height_m, settings.width_m, settings.length_m
        self._tonnes = dict.fromkeys(_WEIGHT_KEYS, weight) | {"maxaxleload": min(axle, weight)}
        self._metres = dict(zip(_SIZE_KEYS, (high, high, wide, wide, long), strict=True))

    @property
    def node_keys(self) -> list[str]:
        """A node with none of these keys stops nothing."""
        limits = [*self._tonnes, *self._metres]
        own = [f"{key}:{self.vehicle}" for key in limits]
        return ["barrier", "access", *self._classes, *limits, *own]

    def is_road(self, tags: Tags) -> bool:
        """Whether a way is of a kind that carries vehicles."""
        if tags.get("route") in CROSSING_KPH:
            is_for_walkers = "foot" in tags or "bicycle" in tags
            return not is_for_walkers or _first(tags, self._access_keys[""]) is not None
        return tags.get("highway") in _SPEEDS and tags.get("area") != "yes"

    def travel(self, tags: Tags) -> tuple[Travel, Travel]:
        """Along a road's nodes, and against them."""
        if _is_out_of_use(tags):
            return Travel(Access.CLOSED, 0), Travel(Access.CLOSED, 0)
        along = Travel(self._access(tags, ":forward"), self.speed_kph(tags, ":forward"))
        against = along
        if any(key.endswith(_SIDES) for key in tags):
            against = Travel(self._access(tags, ":backward"), self.speed_kph(tags, ":backward"))
        direction = self._direction(tags)
        if direction < 0 and not self._is_excepted(tags, ":forward"):
            along = Travel(Access.CLOSED, 0)
        if direction > 0 and not self._is_excepted(tags, ":backward"):
            against = Travel(Access.CLOSED, 0)
        return along, against

    def is_blocked_by(self, tags: Tags) -> bool:
        """Whether a node stops the vehicle."""
        stated = _first(tags, self._access_keys[""])
        if "barrier" not in tags:  # Doors and signs carry `private` too.
            is_closed = stated == "no"
        elif stated is None:
            is_closed = not _is_passable(tags)
        else:
            is_closed = _access_of(stated) is Access.CLOSED
        return is_closed or self._fit(tags, "") is Access.CLOSED

    def speed_kph(self, tags: Tags, side: str = "") -> float:
        """The average speed on a way."""
        if (route := tags.get("route")) in CROSSING_KPH:
            return CROSSING_KPH[route]
        usual = _SPEEDS.get(tags.get("highway", ""), self.settings.access_speed_kph)
        keys = ("maxspeed", "maxspeed:hgv") if self.is_truck else ("maxspeed",)
        posted = filter(None, (_first(tags, (key + side, key)) for key in keys))
        limit = min(filter(None, map(speed_limit_kph, posted)), default=0)
        speed = min(limit * _SHARE_OF_LIMIT, 1.5 * usual) if limit else usual
        return min(speed, self.settings.highway_speed_kph) if self.is_truck else speed

    def obeys(self, tags: Tags) -> str:
        """The kind of a turn restriction, such as `no_left_turn`; "" if it does not apply."""
        own = (self.vehicle, "motor_vehicle", "vehicle")
        is_exempt = any(name.strip() in own for name in tags.get("except", "").split(";"))
        kind = _first(tags, [*(f"restriction:{name}" for name in own), "restriction"]) or ""
        is_binding = kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")
        return kind if is_binding and not is_exempt else ""

    def _direction(self, tags: Tags) -> int:
        """1 if a way runs only along its nodes' order, -1 if only against it, else 0."""
        oneway = _first(tags, [*(f"oneway:{name}" for name in self._classes), "oneway"])
        if oneway is None:
            is_circle = tags.get("junction") in ("roundabout", "circular")
            return int(is_circle or tags.get("highway") == "motorway")
        return (oneway.lower() in _ALONG) - (oneway.lower() in _AGAINST)

    def _is_excepted(self, tags: Tags, side: str) -> bool:
        """Whether this very vehicle has a rule of its own against a one-way."""
        return self.vehicle + side in tags

    def _access(self, tags: Tags, side: str) -> Access:
        access = _access_of(_first(tags, self._access_keys[side]) or "yes")
        if access is Access.CLOSED and _spares_locals(tags, self._access_keys[""]):
            access = Access.LOCAL
        return max(access, self._fit(tags, side))

    def _fit(self, tags: Tags, side: str) -> Access:
        """What the limits on weight and size leave."""
        access, limited = Access.OPEN, {key.partition(":")[0] for key in tags}
        for own, read in ((self._tonnes, tonnes), (self._metres, metres)):
            for key in (key for key in own if key.partition(":")[0] in limited):
                names = f"{key}:{self.vehicle}", key
                posted = _first(tags, [name + end for name in names for end in (side, "")])
                if 0 < read(posted or "") < own[key]:
                    is_local = _spares_locals(tags, names)
                    access = max(access, Access.LOCAL if is_local else Access.CLOSED)
        return access


def crossing_hours(tags: Tags) -> float:
    """The `duration` of a ferry or a shuttle train; 0 if there is none."""
    return hours(tags.get("duration", "")) if tags.get("route") in CROSSING_KPH else 0.0


def _first(tags: Tags, keys: Iterable[str]) -> str | None:
    for key in keys:
        if key in tags:
            return tags[key]
    return None


def _access_of(value: str) -> Access:
    """Of several values, the most generous."""
    return min(
        Access.CLOSED if part in _DENIED else Access.LOCAL if part in _LOCAL else Access.OPEN
        for part in map(str.strip, value.split(";"))
    )


def _spares_locals(tags: Tags, keys: Iterable[str]) -> bool:
    """Whether a sign says "except for access"."""
    return any(_EXCEPT_LOCAL.search(tags.get(f"{key}:conditional", "")) for key in keys)


def _is_out_of_use(tags: Tags) -> bool:
    return (
        tags.get("oneway") == "reversible"
        or tags.get("service") == "emergency_access"
        or tags.get("impassable") == "yes"
        or "impassable" in (tags.get("status"), tags.get("smoothness"))
        or tags.get("hov") == "designated"
        or set(tags.get("hov:lanes", "").split("|")) == {"designated"}
    )


def _is_passable(tags: Tags) -> bool:
    """Of a barrier that says nothing about access."""
    if tags["barrier"] == "kerb":
        return tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing"
    is_open_kind = tags["barrier"] in _PASSABLE_BARRIERS or tags.get("bollard") == "rising"
    return is_open_kind and tags.get("locked") != "yes"
