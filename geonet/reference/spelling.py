"""Keys under which the spellings of a place's name meet."""

import re
import unicodedata

# Letters that Unicode does not take apart into a base and an accent.
_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0131": "i"}
)
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_SHORT = {
    **dict.fromkeys(("saint", "sankt", "sint"), "st"),
    "sainte": "ste",
    "santa": "sta",
    "santo": "sto",
    "fort": "ft",
    "mount": "mt",
}
_KIND_OF_AREA = re.compile(
    r"\b(state|province|provincia|provincie|provinsi|prov|estado|region|regione|regiao|county|co"
    r"|prefecture|departement|departamento|department|canton|kanton|wojewodztwo|woj|voivodeship"
    r"|oblast|kraj|sheng|shi|ken|fu|lan|fylke|governorate|comunidad|comunitat|community"
    r"|autonomous|autonoma|freistaat|land|of|the|and|de|del|di|do|da|du|d|y)\b"
)
_KIND_IN_CHINESE = re.compile(r"(?<=..)(省|市|県|县|府|都|自治区)$")


def town_key(name: str) -> str:
    """A name without its case, accents and punctuation, and with its usual abbreviations."""
    words = _WORD.findall(_plain(name))
    return "".join([_SHORT.get(word, word) for word in words])


def area_key(name: str) -> str:
    """The same, without words such as "province". Codes such as DE and CO are left whole."""
    return town_key(_KIND_OF_AREA.sub(" ", _plain(name))) or town_key(name)


def without_umlauts(name: str) -> str:
    """Köln as `koeln`."""
    return name.lower().translate(_SPELT_OUT)


def _plain(name: str) -> str:
    if name.isascii():
        return name.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    return _KIND_IN_CHINESE.sub("", bare.translate(_LETTERS))
