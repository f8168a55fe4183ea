"""The parts in a user's own script under ``panel serve``, and in a notebook's cells."""

import ast
import contextlib
import sys

from playwright.sync_api import expect

from tests.driving import ROOT, Visitor, serving
from tests.jupyter import notebook

TEN_LINES = """
import holoviews as hv, panel as pn, simcore as sc
from viz_app import FieldMap, ModelControls, variogram_plot

controls, seed = ModelControls(sc.Matern()), pn.widgets.IntInput(label="Seed")
field = pn.rx(lambda model, seed: sc.to_xarray(sc.Run(model, sc.Grid(30, 60), seed=seed)))(controls.param.model, seed)
globe = FieldMap(field=field, projection="mollweide")
chart = hv.DynamicMap(pn.bind(variogram_plot, field, controls.param.model))
clicked = pn.widgets.StaticText(value=globe.param.clicked.rx.pipe(lambda at: at and "at %.0f, %.0f" % at))
layout = pn.Row(pn.Column(controls, seed, clicked), pn.Column(globe, chart, width=700))
"""
SEVERAL = """
import panel as pn, simcore as sc
from viz_app import FieldMap

movie = sc.to_xarray(sc.Run(sc.Poisson(), sc.Grid(20, 40), n_times=6, time_step=0.5))
frame = pn.widgets.IntInput(label="Step", start=0, end=5)
left = FieldMap(movie, frame=frame, title="<b>US$</b>", projection="orthographic")
right = FieldMap(-movie, frame=left.param.frame, lon=left.param.lon, lat=left.param.lat, projection="orthographic")
large = FieldMap(sc.to_xarray(sc.Run(sc.Separable(), sc.Grid(90, 180), n_times=70)), frame=69)
said = pn.pane.Str(pn.rx("frame {}").format(left.param.frame))
pn.Tabs(("Two", pn.Column(pn.Row(left, right), frame, said)), ("Hidden", large), sizing_mode="stretch_width").servable()
"""
DOTS = """() => Bokeh.documents.flatMap((one) => [...one.all_models])
  .filter((model) => model.data?.pairs).map((source) => [...source.data.gamma].join()).join(";")"""


@contextlib.contextmanager
def served(browser, script):
    with serving([sys.executable, "-m", "panel", "serve", script], f"/{script.stem}") as server:
        person = Visitor(browser, server).open()
        yield person
        person.context.close()
        assert not person.faults and not server.errors()


@contextlib.contextmanager
def both_pictures_change(person, index=0):
    person.until(lambda: person.page.evaluate(DOTS))
    before = person.page.evaluate(DOTS)
    with person.picture_changes(index):
        yield
    person.until(lambda: person.page.evaluate(DOTS) != before)


def use_the_ten_lines(person):
    with both_pictures_change(person):
        person.page.get_by_label("Seed").press("ArrowUp")
    with both_pictures_change(person):
        person.drag(person.page.locator(".noUi-handle:visible").first, (0.5,), (-3,))
    person.page.mouse.click(*person.at(person.maps.first, 0.5))
    expect(person.page.get_by_text("at 0, 0").or_(person.page.get_by_text("at -0, 0")).last).to_be_visible()


def test_a_users_script(browser, tmp_path):
    (tmp_path / "mine.py").write_text(f"{TEN_LINES}layout.servable()")
    with served(browser, tmp_path / "mine.py") as person:
        use_the_ten_lines(person)


def test_the_parts_inline_in_jupyterlab(browser, tmp_path):
    cells = "import panel as pn\npn.extension(inline=True)", f"{TEN_LINES}layout", "import viz_app\nviz_app.Explorer()"
    with notebook(browser, tmp_path, *cells, size=(1600, 2200)) as student:
        expect(student.maps).to_have_count(2, timeout=90_000)
        first = student.pixels()  # a cell hears nothing until its channel has opened
        handle = student.page.locator(".noUi-handle:visible").first
        student.until(lambda: handle.press("ArrowRight") or (student.pixels() != first).any())
        use_the_ten_lines(student)
        with both_pictures_change(student, 1):
            student.press("New draw")
        with both_pictures_change(student, 1):
            student.page.get_by_role("combobox", name="Model").last.select_option(label="Separable")
        assert not student.page.locator("iframe").count()


def test_two_linked_maps_and_one_in_a_hidden_tab(browser, tmp_path):
    (tmp_path / "several.py").write_text(SEVERAL)
    with served(browser, tmp_path / "several.py") as person:
        page = person.page
        expect(person.maps).to_have_count(2)
        expect(page.get_by_text("<b>US$</b>")).to_be_visible()
        assert (person.pixels(0) != person.pixels(1)).any()
        with person.picture_changes(1):
            person.drag(person.maps.first, (0.5, 0.5), (0.6, 0.6))
        person.press("Play")
        expect(page.get_by_text("frame 0")).to_be_hidden()
        person.press("Pause")
        shown = person.maps.first.get_attribute("data-frame")
        expect(page.get_by_text(f"frame {shown}")).to_be_visible()
        expect(person.maps.last).to_have_attribute("data-frame", shown)
        wanted = "2" if shown == "1" else "1"
        page.get_by_label("Step").fill(wanted)  # playing has not cut the link to the widget
        page.get_by_label("Step").press("Enter")
        expect(person.maps.last).to_have_attribute("data-frame", wanted)
        page.get_by_text("Hidden").click()
        expect(person.maps).to_have_count(1)
        expect(person.maps).to_have_attribute("data-frame", "69")
        assert person.pixels().shape[1] > 1000 and person.pixels()[..., :3].std() > 20


def test_the_explorer(browser):
    with served(browser, ROOT / "viz_app" / "explorer.py") as person:
        page = person.page
        expect(page.get_by_text("16,200 points · exact")).to_be_visible()
        with both_pictures_change(person):
            person.drag(page.locator(".noUi-handle:visible").first, (0.5,), (-3,))
        page.get_by_role("textbox").first.fill("-1")
        page.get_by_role("textbox").first.press("Enter")
        expect(page.get_by_text("scale=-1 is not allowed")).to_be_visible()
        with both_pictures_change(person):
            page.get_by_role("combobox").first.select_option(label="Negative binomial")
        with person.picture_changes():
            person.press("Play")
        expect(page.locator(".bk-Figure:visible")).to_have_count(2)
        assert page.evaluate("document.documentElement.scrollHeight") <= 768
        for handle in page.locator(".noUi-handle:visible").all()[:-5:-1]:  # κ, T, N and M to their ends
            person.drag(handle, (0.5,), (30,))
        expect(page.get_by_text("but the memory budget is 2 GB")).to_be_visible(timeout=90_000)


def test_the_explorer_uses_nothing_private():
    tree = ast.parse((ROOT / "viz_app" / "explorer.py").read_text("utf-8"))
    modules = {one.name for node in ast.walk(tree) if isinstance(node, ast.Import) for one in node.names}
    modules |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {module for module in modules if module.startswith(("simcore", "viz_app"))} == {"simcore", "viz_app"}
    private = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and node.attr.startswith("_")]
    assert {ast.unparse(node.value) for node in private} == {"self", "super()"}
