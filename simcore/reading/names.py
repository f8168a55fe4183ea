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
_TIMES = {
    "time", "date", "datetime", "timestamp", "year", "yr", "month", "day", "hour", "datum", "zeit", "jahr", "monat",
    "fecha", "annee", "season", "depth", "level",
}  # fmt: skip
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
    return not _TIMES.isdisjoint(words(_BRACKETS.sub("", name)))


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
