"""The table of duties on goods that cross a border."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.study.cells.fields import Fields
from geonet.study.places.address import country_named
from geonet.study.tables.common import listed

_MOST_DUTY = 3.0  # Above this, a rate is surely a percentage without its sign.
_EU = listed("AT;BE;BG;CY;CZ;DE;DK;EE;ES;FI;FR;GR;HR;HU;IE;IT;LT;LU;LV;MT;NL;PL;PT;RO;SE;SI;SK")


def read_duties(fields: Fields) -> pd.DataFrame:
    """`origin_country, destination_country, product, rate`. A blank matches all."""
    fields.require("rate")
    table = pd.DataFrame({"product": fields.text("product"), "rate": _duty_rates(fields)})
    ends = ["origin_country", "destination_country"]
    for end in ends:
        names = fields.text(end).map(listed)
        table[end] = [[code for name in row for code in _countries(name)] or [""] for row in names]
        is_unknown = table[end].map(lambda codes: "" in codes) & (fields.text(end) != "")
        fields.fault(is_unknown, end, "Enter a country's name or code, or several joined by ;.")
    is_into_eu = table[ends[1]].map(lambda codes: set(codes) >= set(_EU))
    is_from_anywhere = fields.text(ends[0]) == ""
    table = table.explode(ends[0]).explode(ends[1]).astype(dict.fromkeys(ends, "str"))
    is_clash = table.duplicated([*ends, "product"]) & ~table.duplicated()
    advice = "An earlier row gives these goods another rate."
    fields.fault(fields.rows.isin(table.index[is_clash]), "rate", advice)
    table = table[[*ends, "product", "rate"]]
    if (is_common := is_into_eu & is_from_anywhere).any():  # It is a customs union.
        within = [_EU, _EU, fields.text("product")[is_common].unique(), [0.0]]
        free = pd.MultiIndex.from_product(within, names=table.columns).to_frame(index=False)
        table = pd.concat([table, free])
    return table.drop_duplicates([*ends, "product"], ignore_index=True)


def _countries(name: str) -> list[str]:
    return _EU if name.lower() in ("eu", "eu27", "european union") else [country_named(name)]


def _duty_rates(fields: Fields) -> FloatArray:
    """As shares of the value. Under a header with %, a spreadsheet still stores 8% as 0.08."""
    rate, header = fields.number("rate", most=1e4, required=True), fields.headers.get("rate")
    units, text = header.units if header else {}, fields.text("rate")
    if {"currency", "per_flow"} & set(units) or text.str.contains("[$€£]").any():
        name = fields.header("rate")
        raise InputError(f"{fields.sheet.label}: give '{name}' as a share of the value.")
    is_bare = ~text.str.endswith("%").to_numpy() & (rate > 0)
    if units.get("times") == 0.01 and is_bare.any():
        is_percent = bool((rate[is_bare] >= 1).any()) or "rate" in fields.self_scaled
        if rate[is_bare].max() < 2 and (is_percent or fields.sheet.name == ""):
            first = is_bare.argmax()
            read = rate[first] / (100 if is_percent else 1)
            message = f"in '{fields.header('rate')}', {rate[first]:g} is read as {100 * read:g}%."
            fields.doubt("rate", message, "Write each rate with its % sign.")
        return np.where(is_bare & is_percent, rate / 100, rate)
    advice = "Enter a share of the value, such as 0.25 or 25%."
    fields.fault(is_bare & (rate > _MOST_DUTY), "rate", advice)
    is_high = is_bare & (rate >= 1) & (rate <= _MOST_DUTY)
    fields.doubt("rate", "the duty is read as the goods' whole value, or more.", advice, is_high)
    return rate
