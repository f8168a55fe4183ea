"""What the name of a column or a variable says, and which name a caller means."""

import re
import unicodedata
from collections.abc import Sequence

from simcore.support import checks
from simcore.support.errors import AmbiguousInputError

AXES = {"lat": "latitude", "lon": "longitude"}
#: For each axis, the direction in which it counts by custom, and the other.
DIRECTIONS = {"lat": ("north", "south"), "lon": ("east", "west")}
_ALIASES = {
    "lat": {"lat", "lats", "latitude", "latitudes", "latitud", "latitudine", "breite", "geobreite", "breitengrad"},
    "lon": {
        "lon", "lons", "long", "lng", "longitude", "longitudes", "longitud", "longitudine", "lange", "laenge",
        "geolaenge", "langengrad",
    },
}  # fmt: skip
_LETTERS = {"lat": "y", "lon": "x"}
RADIANS = {"rad", "radian", "radians"}
_UNITS = {"deg", "degs", "degree", "degrees", "decimal", "dec", "dd", "wgs", "84", *RADIANS}
_COMPASS = {"n", "e", "s", "w", "north", "east", "south", "west"}
#: The largest whole number that a part of a date can be.
_CALENDAR = {"year": 9999, "yr": 9999, "jahr": 9999, "annee": 9999, "month": 12, "monat": 12, "day": 366, "hour": 2400}
_INSTANTS = {"time", "date", "datetime", "timestamp", "datum", "zeit", "fecha", "utc", "gmt", "epoch"}
#: These may stand beside such a word, as in "obs_time", and leave it a time. In "travel time" it is a quantity.
_ABOUT_A_TIME = {
    "of",
    "obs",
    "observation",
    "sample",
    "valid",
    "start",
    "end",
    "local",
    "unix",
    "julian",
    "decimal",
    "s",
}
_STEPS = {*_CALENDAR, *_INSTANTS, "season", "depth", "level"}
_STATIONS = {"id", "station", "stations", "stn", "site", "location", "name", "wmo", "wban", "usaf", "fid", "objectid"}
#: These also name quantities, as NO or a drought index.
_COUNTERS = {"index", "no", "nr", "number", "row", "code"}
IDENTIFIERS = _STATIONS | _COUNTERS
_BRACKETS = re.compile(r"\s*[(\[].*")


def words(name: str) -> list[str]:
    """Runs of letters and runs of digits, in lower case and without accents.

    >>> words("decimalLatitude"), words("NO3 (µg)")
    (['decimal', 'latitude'], ['no', '3', 'μg'])
    """
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    apart = re.sub("(?<=[a-z])(?=[A-Z])|(?i:(?<=decimal)(?=l))", " ", plain.replace("\ufffd", ""))
    return re.findall(r"[^\W\d_]+|\d+", apart.casefold())


def other_words(name: str, axis: str) -> list[str]:
    """The words beside the one that names the axis."""
    return [word for word in words(name) if word not in _ALIASES[axis] and word != _LETTERS[axis]]


def qualifiers(name: str, axis: str) -> set[str]:
    """What a name adds to "latitude" or "longitude", leaving out brackets, units and points of the compass."""
    return set(other_words(_BRACKETS.sub("", name), axis)) - _UNITS - _COMPASS


def says_axis(name: str, axis: str) -> bool:
    return not _ALIASES[axis].isdisjoint(words(name))


def axis_columns(header: Sequence[str], axis: str) -> list[int]:
    """The columns whose names best say "lat" or "lon": alone, then beside other words, then as y or x."""
    named = [index for index, name in enumerate(header) if says_axis(name, axis)]
    candidates = named or [index for index, name in enumerate(header) if _LETTERS[axis] in words(name)]
    return [index for index in candidates if not qualifiers(header[index], axis)] or named


def says_time(name: str) -> bool:
    """Whether a name is that of a time or a level, along which a station has several values."""
    return not _STEPS.isdisjoint(words(_BRACKETS.sub("", name)))


def is_named_time(name: str, numbers: Sequence[float]) -> bool:
    """Whether a column of numbers is named as a time and nothing else, and holds what such a column would."""
    said = set(words(_BRACKETS.sub("", name))) - _ABOUT_A_TIME
    if not said or not said <= {*_CALENDAR, *_INSTANTS}:
        return False
    most = max(_CALENDAR.get(word, 0) for word in said)
    return bool(said & _INSTANTS) or all(number.is_integer() and 0 <= number <= most for number in numbers)


def says_station(name: str) -> bool:
    """Whether a name is that of a station's name or number, as "WMO no" and "sensor_id" are."""
    said = words(name)
    return said[-1:] == ["id"] or (set(said) <= IDENTIFIERS and not _STATIONS.isdisjoint(said))


def _relaxed(name: str) -> str:
    """Case and the marks between words do not count. Digits, and the marks beside them, do."""
    return re.sub(r"[\s_]+|(?<=[^\W\d])[.-](?=[^\W\d])", " ", name.casefold()).strip(" .:*")


def find_name(option: str, name: object, header: Sequence[str]) -> int:
    """The column that a caller means. The name may leave out a unit in brackets, but not give another."""
    wanted = str(name)
    for matches in (
        lambda title: title == wanted,
        lambda title: _relaxed(title) == _relaxed(wanted),
        lambda title: _relaxed(_BRACKETS.sub("", title)) == _relaxed(wanted) != "",
    ):
        found = [index for index, title in enumerate(header) if matches(title)]
        if len(found) > 1:
            raise AmbiguousInputError(f"several columns are named {wanted!r}", option, [header[at] for at in found])
        if found:
            return found[0]
    return header.index(checks.choice(option, wanted, header))
