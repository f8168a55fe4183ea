"""The manual as a site, by Sphinx. Its source is the whole checkout, so that links work as they do in the files."""

import re
import shutil
from pathlib import Path
from typing import Any

import simcore
import viz_app

project, version, copyright = "spherefields", simcore.__version__, "The spherefields contributors"
extensions = ["myst_nb", "sphinx.ext.autodoc"]
root_doc, include_patterns = "README", ["README.md", "docs/*.md", "docs/examples/*", "assets/README.md"]
html_theme, html_title, html_copy_source = "furo", f"spherefields {version}", False
nitpicky, myst_heading_anchors = True, 3
nb_execution_mode, nb_execution_in_temp, nb_execution_raise_on_error, nb_execution_timeout = "force", True, True, 120
nb_output_stderr = "remove"
autodoc_typehints, autodoc_member_order, toc_object_entries_show_parents = "none", "bysource", "hide"

#: These show what they inherit, from classes that are not public.
_WITH_INHERITED = {"Model", "TemporalModel", "Simulator", "SpaceTimeSimulator", "ConditionalSimulator"}


def _contents(text: str) -> str:
    """The sidebar lists the pages that a page's table links to, in its order."""
    rows = "\n".join(line for line in text.splitlines() if line.startswith("|"))
    return "\n```{toctree}\n:hidden:\n\n" + "\n".join(re.findall(r"\]\((\S+)\.(?:md|ipynb)\)", rows)) + "\n```\n"


def _entry(name: str) -> str:
    module = viz_app if name in viz_app.__all__ else simcore
    thing, start = getattr(module, name), f".. currentmodule:: {module.__name__}\n\n"
    if not isinstance(thing, type):
        return f"{start}.. autofunction:: {name}\n" if callable(thing) else ""
    members = "   :members:\n" * (module is simcore and not getattr(thing, "formula", ""))
    return f"{start}.. autoclass:: {name}\n{members}" + "   :inherited-members:\n" * (name in _WITH_INHERITED)


def _with_docstrings(section: str) -> str:
    """Each public name in a section of the reference links to its docstring, which follows the section."""
    names = [name for name in re.findall(r"`(\w+)`", section) if name in (*simcore.__all__, *viz_app.__all__)]
    entries = {name: entry for name in names if (entry := _entry(name))}
    for name in entries:
        home = "viz_app" if name in viz_app.__all__ else "simcore"
        section = section.replace(f"`{name}`", f"{{py:obj}}`~{home}.{name}`")
    return section + "".join(f"\n```{{eval-rst}}\n{entry}```\n" for entry in entries.values())


def _complete(app: Any, page: str, source: list[str]) -> None:
    if page in ("README", "docs/examples/README"):
        source[0] += _contents(source[0])
    elif page == "docs/reference":
        source[0] = "\n## ".join(map(_with_docstrings, source[0].split("\n## ")))
    elif page == "assets/README":
        source[0] = "---\norphan: true\n---\n" + source[0]


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir) / "README.html", Path(app.outdir) / "index.html")


def setup(app: Any) -> None:
    app.connect("source-read", _complete)
    app.connect("build-finished", _add_index)
