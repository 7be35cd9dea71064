"""Why there is no plan, with each change that gives one as a button."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from functools import reduce
from typing import Any

import pandas as pd

from geonet.api.desk.choices import Choice
from geonet.api.desk.words import plain, setting_words
from geonet.core.errors import GeonetError
from geonet.planning.diagnosis.explain import Diagnosed
from geonet.planning.diagnosis.trial import Fix
from geonet.planning.diagnosis.wording import rounded_up
from geonet.reports.pages.wording import Wording, counted, number, percent
from geonet.study.settings.rules import ServiceLevel
from geonet.study.study import Study, StudyFacts

_ROW_KEYS = {
    "demand": ["id"],
    "sites": ["id", "size"],
    "plants": ["id", "size", "product", "recipe"],
    "lanes": ["origin", "destination", "origin_type", "destination_type", "mode", "product"],
}
_SWITCHES = {
    "rules.enforce_regions": "Let sites serve across regions",
    "rules.keep_current_sites": "Let customers change site",
    "rules.single_source": "Let sites share a customer",
    "rules.source_per_product": "Let each product have its own site",
    "rules.unserved_penalty": "Leave some demand unserved",
    "rules.groups": "Loosen the limits on groups",
    "transport.listed_lanes_only": "Price other lanes by distance",
}


def advice_on(error: GeonetError) -> dict[str, Any]:
    """`message`, `conflicts` and `choices`, in plain words."""
    if not isinstance(error, Diagnosed) or error.diagnosis is None:
        return {"message": plain(str(error)), "conflicts": [], "choices": []}
    found = error.diagnosis
    ways = [found.together] * bool(found.together) + [[fix] for fix in found.alone]
    message = "No plan meets all the rules together."
    message += " No change was found that gives one." * (not ways)
    message += " With more time, more changes may be found." * found.was_cut_short
    return {
        "message": message,
        "conflicts": list(map(plain, error.conflicts)),
        "choices": [asdict(_choice(found.study, fixes)) for fixes in ways],
    }


def _choice(study: Study, fixes: list[Fix]) -> Choice:
    """A fix is a function, so what it does is read from the study that it gives."""
    labels, details, after = [], [], study
    for fix in fixes:
        before, after = after, fix.apply(after)
        words, overrides = _by_name(plain(fix.words), study), _overrides(before, after)
        is_setting = overrides and not fix.words.startswith("Let ")
        labels.append(_label(before, *next(iter(overrides.items()))) if is_setting else words)
        details.append(words if is_setting and fix.words.startswith("Set ") else "")
    label = reduce(lambda a, b: f"{a}, and {b[0].lower()}{b[1:]}", (x.rstrip(".") for x in labels))
    changes = list(_changes(study, after))
    return Choice(label, _overrides(study, after), changes, detail=" ".join(details).strip())


def _by_name(words: str, study: Study) -> str:
    """The page knows sites by their names, and a proposed one's id is nobody's choice."""
    names = dict(zip(study.sites["id"], study.sites["name"], strict=True))
    return re.sub("'([^' ]+)'", lambda site: f"'{names.get(site[1], site[1])}'", words)


def _overrides(before: Study, after: Study) -> dict[str, Any]:
    old, new = (StudyFacts(each).resolved_settings() for each in (before, after))
    return {
        f"{section}.{key}": value
        for section in ("rules", "transport", "emissions")
        for key, value in new[section].items()
        if value != old[section][key]
    }


def _changes(before: Study, after: Study) -> Iterator[dict[str, Any]]:
    for table, keys in _ROW_KEYS.items():
        old, new = getattr(before, table), getattr(after, table)
        for column in () if old is None else old.columns.drop([*keys, "geometry"], errors="ignore"):
            differs = (old[column] != new[column]) & (old[column].notna() | new[column].notna())
            for row in new.loc[differs, [*keys, column]].drop_duplicates().to_dict("records"):
                value = None if pd.isna(row[column]) else row[column]
                where = {key: row[key] for key in keys if row[key] or old[key].nunique() > 1}
                yield {"table": table, "where": where, "column": column, "to": value}


def _label(study: Study, key: str, value: Any) -> str:
    wording = Wording(distance_unit=StudyFacts(study).shown_distance)
    if key == "rules.site_count":
        fewest, most = value if isinstance(value, list) else (value, value)
        return f"Allow {f'{fewest} to ' * (fewest != most)}{counted(most, 'site')}"
    if key == "rules.service":
        targets = [_target(ServiceLevel(**level), wording) for level in value]
        return f"Ask for {' and '.join(targets)}" if targets else "Drop the service target"
    if key == "emissions.cap_tonnes" and value is not None:
        return f"Allow {number(value)} t of CO₂"
    if key.endswith(("_km", "_h")) and value is not None:
        return f"Allow deliveries of up to {_length(key, value, wording)}"
    return _SWITCHES.get(key, f"Lift {setting_words(key)}")


def _target(level: ServiceLevel, wording: Wording) -> str:
    return f"{percent(level.share, 2)} of demand within {_length(*level.limit, wording)}"


def _length(key: str, value: float, wording: Wording) -> str:
    if key.endswith("_km"):
        return f"{rounded_up(value * wording.per_km):,g} {wording.distance_unit}"
    return f"{value:g} {'hour' if key.endswith('_h') else 'day'}{'s' * (value != 1)}"
