"""The folders import one way, and the app keeps to the library's face."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
#: Each may import only those after it. docs/development.md lists them in this order.
ORDER = {
    "simcore": ["_for_app", "runs", "reading", "inference", "diagnostics", "simulation", "scattered", "circulant",
                "models", "grids", "support", "version"],
    "viz_app": ["__main__", "app", "cli", "explorer", "notebook", "parts", "page", "tabs", "components",
                "browser", "export", "serving", "maps", "display", "state", "internals", "bundled"],
}  # fmt: skip
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ORDER
    for path in (ROOT / package).rglob("*.py")
}


def package_of(module):
    return module.partition(".")[0]


def imports(module):
    """Our own modules that ``module`` imports, inside functions too."""
    package = module.split(".") if FILES[module].stem == "__init__" else module.split(".")[:-1]
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else []
            source = ".".join([*start, *filter(None, [node.module])])
            found |= {f"{source}.{one.name}" if f"{source}.{one.name}" in FILES else source for one in node.names}
    return found & set(FILES)


IMPORTS = {module: imports(module) for module in FILES}


def test_no_module_imports_itself_by_any_route():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(FILES)


@pytest.mark.parametrize("package", ORDER)
def test_a_folder_imports_only_those_below_it(package):
    def rank(module):
        return ORDER[package].index(module.split(".")[1]) if "." in module else -1

    # The entry files are scripts, which Panel runs from outside the package.
    upwards = [
        (module, other)
        for module in IMPORTS
        for other in IMPORTS[module]
        if module not in ("viz_app.app", "viz_app.explorer")
        and module.startswith(package)
        and other.startswith(package)
        and rank(other) < rank(module)
    ]
    assert upwards == []


def test_the_app_uses_the_librarys_face_and_the_library_knows_no_app():
    crossing = {other for module in IMPORTS for other in IMPORTS[module] if package_of(other) != package_of(module)}
    assert crossing == {"simcore", "simcore._for_app"}


def test_every_folder_and_file_says_what_it_holds():
    assert [module for module, path in FILES.items() if not ast.get_docstring(ast.parse(path.read_text("utf-8")))] == []
