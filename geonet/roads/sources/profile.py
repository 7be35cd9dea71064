"""What OpenStreetMap's tags mean for a car or a truck: where it may drive, and how fast."""

import re
from collections.abc import Mapping

from geonet.core.units import KG_PER_LB, KG_PER_SHORT_TON, KM_PER_MILE, M_PER_FOOT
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
_FERRY_KPH = 15.0
_ZONE_LIMITS = {"urban": 50, "rural": 90, "motorway": 120, "living_street": 10, "walk": 6}
_DENIED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
_BARRIERS = {"bollard", "block", "jersey_barrier", "cycle_barrier", "stile", "turnstile", "chain"}
# OpenStreetMap's words, and the letters of Geofabrik's and ArcGIS's layers.
_ALONG = ("yes", "y", "true", "1", "f", "ft")
_AGAINST = ("-1", "reverse", "t", "tf")
ROAD_CLASSES = tuple(_SPEEDS)


class Profile:
    """One vehicle's reading of the tags."""

    def __init__(self, settings: RoadSettings) -> None:
        self.settings = settings
        self.is_truck = settings.profile == "truck"
        self.vehicle = "hgv" if self.is_truck else "motorcar"
        # From the most specific to the least.
        self._access_keys = (
            self.vehicle,
            *["motorcar"] * self.is_truck,
            "motor_vehicle",
            "vehicle",
            "access",
        )

    def may_use(self, tags: Tags) -> bool:
        """Whether the vehicle may drive on a way."""
        access = self._access(tags)
        if tags.get("route") == "ferry":
            is_road = access is not None or not ("foot" in tags or "bicycle" in tags)
        else:
            is_road = tags.get("highway") in _SPEEDS and tags.get("area") != "yes"
            is_road &= tags.get("service") != "emergency_access"
        is_open = tags.get("oneway") != "reversible" and not _is_denied(access)
        return is_road and is_open and self._fits(tags)

    def is_blocked_by(self, tags: Tags) -> bool:
        """Whether a barrier node stops the vehicle."""
        access = self._access(tags)
        is_closed = tags.get("barrier") in _BARRIERS if access is None else _is_denied(access)
        return is_closed or not self._fits(tags)

    def direction(self, tags: Tags) -> int:
        """1 if a way runs only along its nodes' order, -1 if only against it, else 0."""
        oneway = tags.get(f"oneway:{self.vehicle}") or tags.get("oneway")
        if oneway is None:
            is_circle = tags.get("junction") in ("roundabout", "circular")
            return int(is_circle or tags.get("highway") == "motorway")
        return (oneway.lower() in _ALONG) - (oneway.lower() in _AGAINST)

    def speed_kph(self, tags: Tags) -> float:
        """The average speed on a way."""
        if tags.get("route") == "ferry":
            return _FERRY_KPH
        usual = _SPEEDS.get(tags.get("highway", ""), self.settings.access_speed_kph)
        posted = (self.is_truck and tags.get("maxspeed:hgv")) or tags.get("maxspeed", "")
        limit = speed_limit_kph(posted)
        speed = min(limit * _SHARE_OF_LIMIT, 1.5 * usual) if limit else usual
        return min(speed, self.settings.highway_speed_kph) if self.is_truck else speed

    def obeys(self, tags: Tags) -> str:
        """The kind of a turn restriction, such as `no_left_turn`; "" if it does not apply."""
        exempt = set(tags.get("except", "").split(";")) & {self.vehicle, "motor_vehicle"}
        kind = tags.get(f"restriction:{self.vehicle}") or tags.get("restriction", "")
        is_binding = kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")
        return kind if is_binding and not exempt else ""

    def _access(self, tags: Tags) -> str | None:
        return next((tags[key] for key in self._access_keys if key in tags), None)

    def _fits(self, tags: Tags) -> bool:
        if not self.is_truck:
            return True
        tonnes = _tonnes(tags.get("maxweight:hgv") or tags.get("maxweight", ""))
        metres = _metres(tags.get("maxheight") or tags.get("maxheight:physical", ""))
        return not (0 < tonnes < self.settings.weight_tonnes or 0 < metres < self.settings.height_m)


def crossing_hours(tags: Tags) -> float:
    """A ferry's `duration`, which is minutes, h:mm or h:mm:ss; 0 if there is none."""
    text = tags.get("duration", "") if tags.get("route") == "ferry" else ""
    if not re.fullmatch(r"\d+(:\d\d){0,2}", text):
        return 0.0
    parts = text.split(":") if ":" in text else ["0", text]
    return float(sum(int(part) / 60**place for place, part in enumerate(parts)))


def _is_denied(access: str | None) -> bool:
    return access is not None and all(part.strip() in _DENIED for part in access.split(";"))


def _number(text: str) -> float:
    found = re.search(r"\d+(?:[.,]\d+)?", re.sub(r",(?=\d{3}\b)", "", text))
    return float(found[0].replace(",", ".")) if found else 0.0


def speed_limit_kph(text: str) -> float:
    """The lowest limit in a `maxspeed` tag; 0 if it gives none."""
    limits = [
        _number(part) * (KM_PER_MILE if "mph" in text else 1)
        or _ZONE_LIMITS.get(part.rpartition(":")[2], 0)
        for part in re.split("[;|]", text)
    ]
    return min(filter(None, limits), default=0.0)


def _tonnes(text: str) -> float:
    kg = {"lb": KG_PER_LB, "st": KG_PER_SHORT_TON, "kg": 1.0}
    return (
        _number(text) * next((kg[unit] for unit in kg if unit in text), 1000) / 1000 if text else 0
    )


def _metres(text: str) -> float:
    if "'" not in text and "ft" not in text:
        return _number(text) / (100 if "cm" in text else 1) if text else 0
    feet, _, inches = text.replace("ft", "'").partition("'")
    return (_number(feet) + _number(inches) / 12) * M_PER_FOOT
