"""The manual's code runs, its links lead somewhere, and it tells of every public name."""

import inspect
import re
from pathlib import Path
from unittest import mock

import numpy as np
import panel as pn
import pytest
from matplotlib import pyplot

import simcore as sc
import viz_app
from simcore.models.parameters import REGISTRY
from tests.examples import NOTEBOOKS, code_cells, code_of, run

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
#: Panel adds its own arguments to those of a part.
PANELS = {"self", "kwargs", *pn.viewable.Viewable.param}
PUBLIC = {name: getattr(home, name) for home in (sc, viz_app) for name in home.__all__ if name != "__version__"}


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.filterwarnings("error::UserWarning:simcore")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    with mock.patch.dict(REGISTRY):  # other tests must not see a family that an example defines
        exec("\n".join(examples(page)), names)
    assert names["field"].shape[-1] == 2 * names["field"].shape[-2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-").replace("'", "") for heading in headings]


#: What each example says of its result.
CLAIMS = {
    "first_field": lambda v: np.allclose(
        v["found"].gamma.mean(axis=0), v["model"].variogram(v["distances"]), atol=0.06
    ),
    "paper_movie": lambda v: (
        v["exact"].embedding.exact and v["short"].variogram_in_time[1] > 1.05 * v["exact"].variogram_in_time[1]
    ),
    "own_dashboard": lambda v: v["globe"].field.equals(v["draw"](v["controls"].model)),
    "weather_perturbations": lambda v: np.array_equal(v["resumed"], v["unbroken"][24:]),
    "stations_to_map": lambda v: v["low"] < 150 < v["high"] and not v["fitted"].cross_validate().warning,
    "forecast": lambda v: v["series"].variance[:30].max() < v["series"].variance[31] < v["series"].variance[-1],
}


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.stem)
def test_a_notebook_is_short_and_clean_and_its_claim_holds(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(list(filter(None, code_of(notebook).splitlines()))) < 40
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code_cells(notebook))
    assert notebook.name in (notebook.parent / "README.md").read_text("utf-8")
    assert CLAIMS[notebook.stem](run(notebook))
    pyplot.close("all")


def test_the_reference_lists_every_public_name():
    assert PUBLIC.keys() - set(re.findall(r"`(\w+)`", (ROOT / "docs" / "reference.md").read_text("utf-8"))) == set()


def our_functions():
    """With their docstrings. A class stands for its constructor."""
    for name, thing in PUBLIC.items():
        found = {name: (thing.__init__ if inspect.isclass(thing) else thing, inspect.getdoc(thing))}
        for own, method in inspect.getmembers(thing, inspect.isroutine) if inspect.isclass(thing) else ():
            if not own.startswith("_"):
                found[f"{name}.{own}"] = method, inspect.getdoc(method)
        for label, (function, text) in found.items():
            if inspect.isroutine(function) and str(getattr(function, "__module__", "")).startswith(
                ("simcore", "viz_app")
            ):
                yield label, inspect.signature(function), text


def test_help_is_readable_and_tells_of_every_argument():
    assert len(functions := list(our_functions())) > 200
    for name, signature, text in functions:
        assert text and len(str(signature)) < 400 and "numpy._typing" not in str(signature), name
        arguments = [one for one in signature.parameters if one not in PANELS and not one.startswith("_")]
        assert [one for one in arguments if f"``{one}" not in text] == [], name


def test_the_citation_is_of_this_version():
    assert f"\nversion: {sc.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
