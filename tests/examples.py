"""The notebooks in docs/examples, run without a kernel. As a script, this runs them all in the current folder."""

import json
import warnings
from pathlib import Path

import matplotlib

NOTEBOOKS = sorted((Path(__file__).resolve().parents[1] / "docs" / "examples").glob("*.ipynb"))


def code_cells(notebook):
    return [cell for cell in json.loads(notebook.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]


def code_of(notebook):
    return "\n".join("".join(cell["source"]) for cell in code_cells(notebook))


def run(notebook):
    """Its variables. Any warning of ours is an error, since a reader would see it."""
    matplotlib.use("agg")
    names = {"__name__": "__main__"}
    with warnings.catch_warnings():
        warnings.filterwarnings("error", category=UserWarning, module="simcore|__main__")
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        exec(compile(code_of(notebook), notebook.name, "exec"), names)
    return names


if __name__ == "__main__":
    for one in NOTEBOOKS:
        run(one)
