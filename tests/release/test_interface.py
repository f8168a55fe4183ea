"""Every call that a release allowed is still allowed. The interface may only grow."""

import json

import pytest

from tests.release import RELEASES, describe

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
_OPEN_ENDED = ("VAR_POSITIONAL", "VAR_KEYWORD")


def stored(release, section):
    return json.loads((release / "interface.json").read_text("utf-8"))[section]


def breaks(then, now):
    """Why a call that fitted the signature ``then`` may not fit ``now``."""
    if then is None:
        return []
    today = {name: (position, kind, default) for position, (name, kind, *default) in enumerate(now or ())}
    faults = []
    for position, (name, kind, *default) in enumerate(then):
        if kind in _OPEN_ENDED:
            if not any(other[1] == kind for other in today.values()):
                faults.append(f"{name} is gone")
        elif name not in today:
            faults.append(f"{name} is gone")
        elif kind == "POSITIONAL_OR_KEYWORD" and today[name][:2] != (position, kind):
            faults.append(f"{name} has moved")
        elif default and today[name][2] != default:
            faults.append(f"{name} has another default")
    known = {name for name, *_ in then}
    required = [name for name, (_, kind, default) in today.items() if not default and kind not in _OPEN_ENDED]
    return faults + [f"{name} is new and required" for name in required if name not in known]


def test_the_comparison_sees_each_kind_of_break(release):
    (first, second, *rest) = grid = stored(release, "names")["simcore.Grid"]["call"]
    assert breaks(grid, [*grid, ["new", "KEYWORD_ONLY", "None"]]) == []
    assert breaks(grid, [second, first, *rest]) == ["n_lat has moved", "n_lon has moved"]
    assert breaks(grid, [*grid, ["new", "KEYWORD_ONLY"]]) == ["new is new and required"]
    assert breaks(grid, [first, second, [*rest[0][:2], "'poles'"], *rest[1:]]) == ["layout has another default"]
    assert breaks(grid, grid[:-1]) == [f"{grid[-1][0]} is gone"]


def test_names_and_signatures(release):
    today = describe.names()
    for name, then in stored(release, "names").items():
        now = today[name]
        assert now.get("value") == then.get("value"), name
        assert breaks(then.get("call"), now.get("call")) == [], name
        assert set(then.get("bases", ())) <= set(now.get("bases", ())), name
        for member, signature in then.get("members", {}).items():
            assert breaks(signature, now["members"][member]) == [], f"{name}.{member}"


def test_attributes(release):
    today = describe.attributes()
    for kind, then in stored(release, "attributes").items():
        assert set(then) - set(today[kind]) == set(), kind


def test_the_commands_options(release):
    today = describe.options()
    for command, options in stored(release, "options").items():
        for word, then in options.items():
            now = today[command][word]
            assert now["nargs"] == then["nargs"], word
            assert set(then["choices"]) <= set(now["choices"]) or not now["choices"], word
        required = {word for word, now in today[command].items() if now["required"]}
        assert required <= {word for word, then in options.items() if then["required"]}, command
