"""The country of a table that names none, judged from its addresses as a whole."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from geonet.reference import store
from geonet.study.places import evidence, geocode
from geonet.study.places.address import Address

Item = TypeVar("Item")
_SAMPLE = 60
_MOST = 0.7  # of the addresses
_CLOSE = 0.8  # of the best country's score
_ENOUGH_NAMES, _ENOUGH_CODES = 3, 5
# Each foreign code is a ZIP code about half the time, and its neighbours often are too.
_ENOUGH_ZIP_AREAS = 8
# Unknown ZIP codes are more than slips from either of these counts and shares on.
_NO_SLIPS = ((2, 0.25), (_ENOUGH_CODES, 0.02))
_HEADERS = {
    r"plz|postleitzahl|pstlz": ("DE", "AT", "CH"),
    r"cep": ("BR",),
    r"cap": ("IT",),
    r"pin|pincode": ("IN",),
    r"code postale?|codepostal": ("FR", "BE", "CH"),
    r"cp|c[oó]digo ?postal": ("ES", "MX", "FR", "PT", "AR"),
}


class Home(NamedTuple):
    """A country, or "" if there is no one. `rivals` fit about as well."""

    country: str = ""
    is_sure: bool = True
    rivals: tuple[str, ...] = ()


def home_of(addresses: Sequence[Address], code_header: str, beside: Sequence[str]) -> Home:
    """`beside` are the countries of the study's other places, which settle a tie."""
    sample = _sample_of(addresses)
    spoken = countries_that_say(code_header)
    is_foreign = bool(spoken) or bool(beside and "US" not in beside)
    says_zip = not is_foreign and ("US" in beside or bool(re.search("(?i)zip|zcta", code_header)))
    if all(_is_area_code(each) for each in sample):
        # Every country has such areas, so only the header or the other tables can tell.
        likely = [each for each in beside if not spoken or each in spoken] or spoken or ["US"]
        is_zip3 = says_zip and (len(sample) == 1 or any(len(each.code) > 2 for each in sample))
        return Home(likely[0], is_zip3 or (is_foreign and len(likely) == 1))
    if _is_plainly_us(
        sample, says_zip=says_zip, is_foreign=is_foreign, is_beside_us="US" in beside
    ):
        return Home("US")
    close = _best_fitting(sample)
    if "US" in close and not is_foreign and all(geocode.state_code(each.state) for each in sample):
        return Home("US")
    for hints in (beside, spoken):
        if hinted := [each for each in close if each in hints]:
            return Home(hinted[0], len(hinted) == 1, tuple(hinted[1:]))
    return _likeliest(close, sample)


def _best_fitting(sample: Sequence[Address]) -> dict[str, float]:
    """The scores of the countries that fit about as well as any; none if none fits well."""
    scores = evidence.scores(sample)
    best = max(scores.values())
    if best < _MOST and (best < 0.5 or any(map(evidence.is_bare_town, sample))):
        return {}
    # Among enough codes, the country that has every one stands out from one that has most.
    if len(sample) >= 2 * _ENOUGH_CODES and best == 1:
        return {country: score for country, score in scores.items() if score > 0.9}
    return {country: score for country, score in scores.items() if score >= _CLOSE * best}


def _likeliest(scores: Mapping[str, float], sample: Sequence[Address]) -> Home:
    """The choice among countries that nothing outside the addresses speaks for."""
    are_names = all(map(evidence.is_bare_town, sample))
    if not scores or (len(sample) == 1 and are_names):
        return Home()
    if list(scores) == ["US"] and not are_names:
        return Home("US")
    # Of equals, the larger economy ships more.
    output = store.table("economies").set_index("country")["gdp"].fillna(0)
    first, *rivals = sorted(scores, key=lambda each: (-scores[each], -output.get(each, 0)))
    is_sure = not rivals and scores[first] >= _MOST and _says_enough(sample)
    return Home(first, is_sure, tuple(rivals))


def second_country(addresses: Sequence[Address]) -> str:
    """In a US table, the country that has most of the codes which are no ZIP codes; or ""."""
    codes = {each.code for each in addresses if not geocode.state_code(each.state)}
    zips = {code: zip_code for code in codes if (zip_code := geocode.zip_code(code))}
    unknown = sorted(code for code in zips if not geocode.by_zip(zips[code]).quality)
    if not any(len(unknown) >= max(count, share * len(zips)) for count, share in _NO_SLIPS):
        return ""
    scores = evidence.scores([Address(code) for code in _sample_of(unknown)])
    return next((country for country, score in scores.items() if score >= _CLOSE), "")


def countries_that_say(header: str) -> tuple[str, ...]:
    """Where a postal code goes by this name, as `PLZ` does in Germany."""
    words = " ".join(re.findall(r"[^\W_]+", header.lower()))
    return next((each for key, each in _HEADERS.items() if re.search(rf"\b({key})\b", words)), ())


def _sample_of(items: Sequence[Item]) -> Sequence[Item]:
    return items[:: max(1, len(items) // _SAMPLE)]


def _is_plainly_us(
    sample: Sequence[Address], *, says_zip: bool, is_foreign: bool, is_beside_us: bool
) -> bool:
    """So that a US study is read without the world's tables."""
    share = sum(map(evidence.fits_us, sample)) / len(sample)
    if any(each.state or each.city for each in sample):
        # Misspelt towns are still in the US, if their states can be nothing else.
        states = {each.state for each in sample}
        is_american = all(map(geocode.state_code, states)) and all(len(s) > 2 for s in states)
        return share >= _MOST or is_american
    areas = {geocode.zip_code(each.code)[:2] for each in sample}
    # Only New England's codes lose a zero, but many countries have four digits.
    is_short = len(areas) > 1 and all(len(each.code) == 4 for each in sample)
    if is_foreign or (is_short and not is_beside_us):
        return False
    if says_zip and (share == 1 or len(sample) < _ENOUGH_CODES):
        return "" not in areas
    return share >= 0.9 and len(areas) >= _ENOUGH_ZIP_AREAS


def _is_area_code(address: Address) -> bool:
    return address.facts == 1 and bool(re.fullmatch(r"\d{1,3}(xx|XX)?", address.code))


def _says_enough(sample: Sequence[Address]) -> bool:
    if any(each.facts > 1 or (each.code and not each.code.isdigit()) for each in sample):
        return True
    return len(sample) >= (_ENOUGH_CODES if sample[0].code else _ENOUGH_NAMES)
