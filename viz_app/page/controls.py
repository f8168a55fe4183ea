"""The column of controls beside every tab: model, grid, time and draw."""

from collections.abc import Callable
from typing import Any

import panel as pn

import simcore as sc
from simcore._for_app import DISTANCES
from viz_app.components import widgets as w
from viz_app.serving.jobs import is_long
from viz_app.state.settings import RUN, Settings

_KINDS: dict[str, Any] = {"spatial": sc.IsotropicModel, "temporal": sc.TemporalModel}
_MENUS = {
    "": ("Model", "The family of the covariance function."),
    "spatial": ("In space", "The covariance of a single frame."),
    "temporal": ("In time", "The correlation g(u) between two moments u apart."),
}


class ModelControls(pn.viewable.Viewer):
    """Menus and sliders that follow from the model's own declarations. A role is "", "spatial" or "temporal"."""

    def __init__(self, settings: Settings, alerts: w.Alerts, explain: Callable[[str, str], None]) -> None:
        super().__init__()
        self._settings, self._alerts, self._explain = settings, alerts, explain
        self._numbers: dict[tuple[str, str], w.NumberControl] = {}
        self._menus: dict[tuple[str, str], Any] = {}
        self._other: dict[bool, sc.Model] = {False: sc.Exponential(), True: sc.PAPER_MODELS["cauchy-time"]}
        self._updating = False
        self._domain = pn.widgets.RadioButtonGroup(
            options={"Sphere": False, "Sphere × time": True},
            description="One field, or a movie of fields that are correlated in time.",
            **w.styled(),
        )
        self._domain.param.watch(lambda event: self._choose(lambda: self._other[event.new]), "value")
        self._layout = w.column(style="group")
        settings.watch((*RUN, "tab"), self._refresh)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _part(self, role: str) -> Any:
        return getattr(self._settings.simulation.model, role) if role else self._settings.simulation.model

    def _with_part(self, role: str, part: Any) -> sc.Model:
        return self._settings.simulation.model.replace(**{role: part}) if role else part

    def _choose(self, make: Callable[[], sc.Model]) -> None:
        if not self._updating:
            self._settings.simulation.model = make()

    def _in_family(self, role: str, name: str) -> sc.Model:
        """The named family at its defaults, keeping what does not belong to a family."""
        old = self._part(role)
        family = sc.families(_KINDS.get(role, sc.Model))[name]
        shared = [
            key for key in ("variance", "nugget", "temporal", "distance") if hasattr(old, key) and hasattr(family, key)
        ]
        return self._with_part(role, family(**{key: getattr(old, key) for key in shared}))

    def _changed(self, role: str, name: str, value: Any) -> sc.Model:
        return self._with_part(role, self._part(role).nearest(**{name: value}))

    def _menu(self, role: str, name: str, choices: dict[str, str], value: str) -> Any:
        if (role, name) not in self._menus:
            if name == "family":
                (label, help), make = _MENUS[role], lambda new: self._in_family(role, new)
            else:
                label, help = (
                    "Distance",
                    "Along the surface, or straight through the sphere, which allows smoother models.",
                )
                make = lambda new: self._changed(role, name, new)  # noqa: E731
            self._menus[role, name] = w.menu(label, choices, lambda new: self._choose(lambda: make(new)), help)
        self._menus[role, name].param.update(options=choices, value=value)
        return self._menus[role, name]

    def _number(self, role: str, name: str, live: bool) -> Any:
        if (role, name) not in self._numbers:
            self._numbers[role, name] = w.NumberControl(
                lambda value: self._choose(lambda: self._changed(role, name, value)),
                self._alerts,
                lambda: self._explain(*(self._numbers[role, name].slider.spec[key] for key in ("label", "help"))),
            )
        control, part = self._numbers[role, name], self._part(role)
        spec = part.parameters()[name]
        control.show(getattr(part, name), spec.label, spec.help, spec.slider, spec.log, valid=spec.valid)
        control.slider.live = live
        return control.slider

    def _refresh(self) -> None:
        settings, self._updating = self._settings, True
        live = settings.page.tab != "validate" and not is_long(settings.simulation.run())
        self._other[settings.simulation.has_time] = settings.simulation.model
        self._domain.param.update(value=settings.simulation.has_time, visible=settings.page.tab != "data")
        shown = [self._domain]
        for role in [role for role in _MENUS if not role or hasattr(settings.simulation.model, role)]:
            part = self._part(role)
            kind = _KINDS.get(role, sc.SpaceTimeModel if settings.simulation.has_time else sc.SpatialModel)
            shown.append(
                self._menu(
                    role, "family", {family.title: name for name, family in sc.families(kind).items()}, part.name
                )
            )
            if hasattr(part, "distance"):
                shown.append(
                    self._menu(role, "distance", {name.capitalize(): name for name in DISTANCES}, part.distance)
                )
            shown += [
                self._number(role, name, live) for name in part.parameters() if name not in ("variance", "nugget")
            ]
        shown += [self._number("", name, live) for name in ("variance", "nugget")]
        if shown != self._layout.objects:
            self._layout.objects = shown
        self._updating = False


class Controls(pn.viewable.Viewer):
    """``explain`` receives the label and help of whichever slider is touched."""

    def __init__(self, settings: Settings, alerts: w.Alerts, explain: Callable[[str, str], None]) -> None:
        super().__init__()
        self._settings, self._alerts, self._explain = settings, alerts, explain
        self._time, self._more = w.column(style="group"), w.column(style="group", visible=False)
        self._space = w.column(self._slider("n_lat"), self._slider("n_lon"), style="group")
        self._sizes = w.column(self._space, self._time, style="group ruled")
        self._fold = w.button("More ▸", self._toggle_more, "Grid layout, map and variogram options.", "fold")
        seed = pn.widgets.IntInput.from_param(settings.spec("seed"), **w.styled("inline seed"))
        self._layout = w.column(
            alerts.pane,
            ModelControls(settings, alerts, explain),
            self._sizes,
            w.row(
                seed,
                w.button("New draw", self._new_draw, "Draws another field from the same model.", "primary", width=96),
                style="group ruled anchored",
            ),
            self._fold,
            self._more,
            style="card sidebar",
            sizing_mode="stretch_height",
        )
        settings.watch(("model", "padding", "tab", "data", "result"), self._show_relevant)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _slider(self, name: str, live: bool = False) -> Any:
        spec = self._settings.spec(name)
        return w.slider(self._settings, name, self._alerts, lambda: self._explain(spec.label, spec.doc), live=live)

    def _new_draw(self) -> None:
        self._settings.simulation.seed = (self._settings.simulation.seed + 1) % 2**53

    def _show_relevant(self) -> None:
        settings = self._settings
        if settings.simulation.has_time and not self._time.objects:
            self._by_hand = w.column(self._slider("kappa"), w.checkbox(settings, "blend"), style="group")
            self._time.objects = [
                self._slider("n_times"),
                self._slider("time_step"),
                w.select(settings, "padding"),
                self._by_hand,
            ]
        on_own_grid = isinstance(settings.data.data, sc.GriddedField) and settings.data.result != "like"
        self._space.visible = not (settings.page.tab == "how" or (settings.page.tab == "data" and on_own_grid))
        self._time.visible = settings.simulation.has_time
        self._sizes.visible = self._space.visible or self._time.visible
        if settings.simulation.has_time:
            self._by_hand.visible = settings.simulation.padding == "manual"

    def _toggle_more(self) -> None:
        settings = self._settings
        if not self._more.objects:
            self._more.objects = [
                w.select(settings, "layout"),
                self._slider("mean"),
                w.select(settings, "colours"),
                w.row(w.checkbox(settings, "coastlines"), w.checkbox(settings, "graticule")),
                *(self._slider(name, live=True) for name in ("centre_lon", "centre_lat", "zoom")),
                self._slider("bins"),
                self._slider("reach"),
            ]
        self._more.visible = not self._more.visible
        self._fold.label = "Less ▾" if self._more.visible else "More ▸"
