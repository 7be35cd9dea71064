"""Recognising column names, and the units that headers state."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from geonet.core.units import KM_PER_MILE, M2_PER_SQFT

# What a word in a header can say: the kind of statement, and its value.
_UNIT_WORDS: dict[str, tuple[str, str | float]] = {
    word: (kind, value)
    for kind, meanings in {
        "flow": {
            "pallets pallet plt plts paletten": "pallets",
            "cases case cartons carton": "cases",
            "kg kgs kilograms kilos": "kg",
            "lb lbs pounds": "lb",
            "tonnes tonne t mt": "tonnes",
            "tons ton": "tons",
            "shorttons": "short tons",
        },
        "km": {
            "km kms kilometres kilometers": 1.0,
            "mi mile miles": KM_PER_MILE,
            "metres meters": 0.001,
        },
        "hours": {
            "h hr hrs hour hours hourly": 1.0,
            "min mins minutes": 1 / 60,
            "s sec seconds": 1 / 3600,
        },
        "a_year": {
            "year yr annual annually yearly annum pa annualised annualized": 1.0,
            "quarter quarterly": 4.0,
            "month mo monthly": 12.0,
            "week wk weekly": 52.0,
            "day days daily": 365.0,
        },
        "sqft": {"sqft sf ft2 psf": 1.0, "m2 sqm": 1 / M2_PER_SQFT},
        "times": {
            "k 000 000s 1000 1000s x1000 thousand thousands": 1e3,
            "million millions mn mm": 1e6,
            "% pct percent": 0.01,
        },
        "currency": {
            "$": "$",
            "usd dollars": "USD",
            "eur euro euros €": "EUR",
            "gbp £": "GBP",
            **{
                code.lower(): code
                for code in ("CAD", "AUD", "CHF", "JPY", "CNY", "INR", "MXN", "PLN")
            },
        },
        "m": {"m": 1.0},  # Metres in a distance, and millions elsewhere.
        "": {
            "per a in of unit units total sum avg average deg degrees dd decimal wgs84 m3 us": 0.0
        },
    }.items()
    for words, value in meanings.items()  # type: ignore[attr-defined]
    for word in words.split()
}

_PLACE = {
    "lat": "lat latitude intptlat ycoord ycoordinate breitengrad breite latitud y",
    "lon": "lon longitude lng long intptlon intptlong xcoord xcoordinate langengrad longitud x",
    "zip": "zip zipcode zip5 postalcode postcode postal zcta zcta5 zippostalcode zip4 zip3 "
    "5digitzip 3digitzip",
    "fips": "fips countyfips fipscode countyfipscode geoid countycode",
    "city": "city town cityname citystate",
    "county": "countyfp county countyname fipscty",
    "state": "statefp state statecode st stateabbr statename stname province fipstate "
    "stateprovince",
    "country": "country countrycode countryname",
    "wkt": "wkt geometry geom",
}


def _named(things: str, suffixes: str) -> str:
    return " ".join(t + s.strip("-") for s in suffixes.split() for t in things.split())


_CUSTOMER = "customer cust client shipto store account demandpoint destination dest delivery"
_SITE = "site warehouse facility dc depot candidate hub whs distributioncenter distributioncentre"
_PLANT = "plant factory port supplier source"
_PRODUCT = "product productid sku productname item commodity productfamily"
_QUANTITY = "demand quantity qty weight volume flow pallets cases units tonnes tons kg lb lbs"
_END = "- id name code location node site"
_TYPE = "type locationtype nodetype role"


def _identified(things: str) -> dict[str, str]:
    things += " location"
    # As in "Customer Latitude" and "Ship-to ZIP".
    places = {column: f"{names} {_named(things, names)}" for column, names in _PLACE.items()}
    return {
        "id": f"id {_named(things, 'id code number no key -')} code",
        "name": f"name {_named(things, 'name')} label description ctyname couname",
        **places,
    }


# For each table, its columns and the usual names for each, best first.
NAMES: dict[str, dict[str, list[str]]] = {
    table: {column: names.split() for column, names in columns.items()}
    for table, columns in {
        "demand": {
            **_identified(_CUSTOMER),
            "demand": f"{_QUANTITY} {_named('demand customer order shipped shipment', _QUANTITY)} "
            f"{_named(_QUANTITY, 'shipped sold ordered delivered forecast')} throughput vol "
            "forecast forecastdemand salesvolume amount sales menge bedarf population pop",
            "shipments": "",
            "product": _PRODUCT,
            "period": "period week month year",
            "date": "date shipdate shipmentdate orderdate deliverydate invoicedate datum "
            "shippeddate dateshipped shippingdate",
            "region": "region subregion territory",
            "current_site": f"currentsite {_named('current', _SITE)} servedby assignedsite",
            "max_distance_km": "maxdistance maximumdistance maximumwarehousedistance",
            "max_duration_h": "maxduration maxdrivetime maxtime",
            "type": _TYPE,
        },
        "sites": {
            **_identified(_SITE),
            "capacity": "capacity maxthroughput maxcapacity throughputcapacity cap maxweight "
            f"maxvolume maximumthroughput maximumcapacity kapazitat {_named(_SITE, 'capacity')}",
            "min_throughput": "minthroughput minimumthroughput mincapacity minweight minvolume",
            "fixed_cost": "fixedcost fixedcosts fixcost fixedoperatingcost fixkosten fixed",
            "variable_cost": "variablecost variablecosts varcost handlingcost unitcost costperunit "
            "costperpallet costsperweightunit",
            "rent": "rent rentalrate leaserate lease",
            "wage": "wage wages salary pay",
            "cost_of_capital": "costofcapital wacc",
            "equipment_cost_factor": "equipmentcostfactor",
            "grid_co2": "gridco2 gridco2kgperkwh gridintensity",
            "status": "status",
            "region": "region subregion territory",
            "size": "size sizeoption",
            "opening_cost": "openingcost opencost setupcost",
            "closing_cost": "closingcost closecost closurecost",
            "storage_capacity": "storagecapacity storagelimit storage",
            "initial_stock": "initialstock openingstock initialinventory",
            "products": "products product eligibleproducts",
            "supplied_by": "suppliedby",
            "type": _TYPE,
        },
        "plants": {
            **_identified(_PLANT),
            "capacity": "capacity maxthroughput maxcapacity productioncapacity plantcapacity "
            "supply cap volume",
            "unit_cost": "unitcost costperunit productioncost variablecost cost",
            "product": _PRODUCT,
            "type": _TYPE,
        },
        "lanes": {
            "origin": _named(f"origin from source {_SITE}", _END) + " startlocationname name",
            "destination": _named(f"destination dest to {_CUSTOMER}", _END) + " endlocationname",
            "unit_cost": "unitcost costperunit costperpallet cost transportcost freightcost rate "
            "shippingcost transportationcost freightrate lanecost freight costs",
            "distance_km": "distance dist roaddistance drivingdistance "
            "km miles kilometres kilometers length",
            "duration_h": "duration time drivetime traveltime transittime hours minutes",
            "mode": "mode transportmode",
            "min_flow": "minflow minimumflow",
            "max_flow": "maxflow maximumflow capacity",
            "origin_type": "origintype",
            "destination_type": "destinationtype",
        },
        "products": {
            "id": f"id {_PRODUCT}",
            "name": "name description",
            "weight_kg": "weight unitweight",
            "volume_m3": "volume unitvolume cube",
            "value": "value unitvalue price",
        },
        "regions": _identified("region territory"),
        "places": _identified(f"{_CUSTOMER} {_SITE} {_PLANT} origin point"),
    }.items()
}


@dataclass(frozen=True)
class Header:
    """A column of a sheet, and the units that its header states, by kind."""

    position: int
    text: str
    units: Mapping[str, str | float]
    unknown_units: str = ""


def _words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(sq|square)\W*(ft|feet|foot)", " sqft ", text.replace("_", " "))
    text = re.sub(r"metric\W*ton(ne)?s?", " tonnes ", re.sub(r"p\.a\.", " pa ", text))
    text = re.sub(r"short\W*tons?", " shorttons ", text.replace("#", " no "))
    text = re.sub(r"\b1[,.' ]000", "1000", re.sub(r"^popestimate", "pop", text))
    if re.search(r"[a-z]{3}", text):  # The year in "Demand 2024" is no part of the name.
        text = re.sub(r"(\bfy ?)?(?<!\d)(19|20)\d\d\b", " ", text)
    return re.findall(r"[^\W_]+|[$€£%]", text)


@lru_cache(maxsize=20_000)
def readings(header: str) -> dict[str, dict[str, str | float]]:
    """Each name that a header may stand for once its units are set aside, with those units."""
    name, *remarks = re.split(r"[(\[]", header[:200])
    words, found = _words(name), {}
    for start in range(min(len(words), 4)):
        for end in range(len(words), start, -1):
            others = words[:start] + words[end:]
            if all(word in _UNIT_WORDS for word in others) and "min" not in words[:start]:
                core = words[start:end]
                # A unit alone can be a name; inside one, as in "min throughput", it is no unit.
                stated = [*others, *_words(" ".join(remarks))]
                stated += core[-1:] if "per" in core or len(core) == 1 else []
                stated += [word for word in core if _UNIT_WORDS.get(word, [""])[0] == "flow"]
                found["".join(core)] = dict(_UNIT_WORDS[w] for w in stated if w in _UNIT_WORDS)
    return found


def units_in(header: str) -> dict[str, str | float]:
    """The units in a header whose name geonet need not know."""
    return min(readings(header).items(), key=lambda each: len(each[0]), default=("", {}))[1]


def unknown_units(header: str) -> str:
    """The words in a header's brackets that are no known unit."""
    remarks = " ".join(re.split(r"[(\[]", header[:200])[1:])
    return " ".join(word for word in _words(remarks) if word not in _UNIT_WORDS)


def column_of(
    header: str, names: Mapping[str, list[str]]
) -> tuple[str, float, Mapping[str, str | float]] | None:
    """The column that a header names, how well (0 is best), and its units."""
    if not any(map(str.isalpha, header)):
        return None
    by_length = sorted(readings(header).items(), key=lambda reading: -len(reading[0]))
    for name, units in by_length:
        for column, usual in names.items():
            if name in usual:
                is_bare = len(name) == len("".join(_words(header)))
                return column, usual.index(name) + (0 if is_bare else 0.5), units
    return None
