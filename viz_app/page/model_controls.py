"""The model's menus and sliders, which follow from its family's own declarations."""

from collections.abc import Callable

import simcore as sc
from simcore._for_app import DISTANCES, moments_of
from viz_app.browser.element import Element, box
from viz_app.components import bound
from viz_app.components.context import Context
from viz_app.components.widgets import Choice, Slider
from viz_app.display.captions import model_title
from viz_app.serving.jobs import is_long
from viz_app.state.choices import UNITS
from viz_app.state.families import (
    DISTANCE_HELP,
    FAMILY_MENUS,
    LASTING,
    LASTING_HELP,
    ROLES,
    SHARED_PARAMETERS,
    can_hold_range,
    label_of,
    parts_of,
    with_part,
    with_range_of,
)
from viz_app.state.observed import has_time
from viz_app.state.settings import Workspace


def _key(role: str, name: str) -> str:
    """As in a link, such as "p.temporal.scale"."""
    return ".".join(filter(None, ["p", role, name]))


class ModelControls:
    def __init__(self, context: Context, space: Workspace) -> None:
        self._context, self._space = context, space
        self._sliders: dict[tuple[str, str, str], Slider] = {}
        self._menus: dict[tuple[str, str], Choice[str]] = {}
        self._on_main = space is context.settings.main
        self._hold = bound.checkbox(context, "hold")
        self._title = Element("h2", classes="model-title")
        self._domain = Choice(
            "segments",
            "Domain",
            {False: "Sphere", True: "Sphere × time"},
            lambda in_time: self._choose(lambda: self._in_domain(in_time)),
            help="One field, or a movie of fields that are correlated in time.",
            key="domain",
            hidden=not self._on_main,
        )
        self.element = box("group model")
        context.settings.watch((*space.run_keys, "tab", "units"), self._refresh)

    @property
    def _model(self) -> sc.Model:
        return self._space.simulation.model

    def _in_domain(self, in_time: bool) -> sc.Model:
        return self._model if in_time == self._space.simulation.has_time else self._space.families.in_domain(in_time)

    def _choose(self, make: Callable[[], sc.Model]) -> None:
        with self._context.alerts.catching("input"):
            self._context.settings.apply(**{self._space.key("model"): make()})
        self._refresh()

    def _change(self, role: str, name: str, value: object) -> None:
        def changed() -> sc.Model:
            old = self._model
            part = parts_of(old)[role]
            try:
                new = with_part(old, role, part.nearest(**{name: value}))
            except sc.InputError as error:
                label = part.parameters()[name].label if name in part.parameters() else name
                raise sc.InputError(str(error).replace(f"{name}=", f"{label} = ", 1)) from None
            holds = self._context.settings.explore.hold and self._on_main and name not in ("scale", *SHARED_PARAMETERS)
            return with_range_of(old, new) if holds and can_hold_range(old) and can_hold_range(new) else new

        self._choose(changed)

    def _family_menu(self, role: str) -> Element:
        if (role, "family") not in self._menus:
            label, help = FAMILY_MENUS[role]

            def choose(name: str) -> None:
                self._choose(lambda: self._space.families.in_family(self._model, role, name))

            key = _key(role, "") if role else "model"
            self._menus[role, "family"] = Choice("select", label, {}, choose, help=help, key=key)
        on_domain = sc.SpaceTimeModel if self._space.simulation.has_time else sc.SpatialModel
        menu = self._menus[role, "family"]
        families, part = sc.families(ROLES[role] if role else on_domain), parts_of(self._model)[role]
        menu.offer({name: family.title for name, family in families.items()} | {part.name: part.title})
        menu.choose(part.name)
        return menu

    def _distance_menu(self, role: str) -> Element:
        if (role, "distance") not in self._menus:
            self._menus[role, "distance"] = Choice(
                "select",
                "Distance",
                {name: name.capitalize() for name in DISTANCES},
                lambda name: self._change(role, "distance", name),
                help=DISTANCE_HELP,
                key=_key(role, "distance"),
            )
        self._menus[role, "distance"].choose(parts_of(self._model)[role].distance)
        return self._menus[role, "distance"]

    def _slider(self, role: str, name: str, live: bool) -> Element:
        part = parts_of(self._model)[role]
        spec, unit = part.parameters()[name], UNITS[self._context.settings.variogram.units]
        label, data = label_of(f"{role}.{name}", spec), self._context.settings.data.data
        step = moments_of(data)[1] if spec.duration and not self._on_main and has_time(data) else 1
        if (role, name, spec.label) not in self._sliders:
            slider = Slider(lambda value: self._change(role, name, value), label=label, key=_key(role, name))
            self._sliders[role, name, spec.label] = slider
        converted = spec.radians and unit is not UNITS["radians"]
        self._sliders[role, name, spec.label].display(
            getattr(part, name),
            (step * spec.slider[0], step * spec.slider[1]),
            scope=spec.valid,
            help=f"{label}: {LASTING_HELP if label == LASTING else spec.help}",
            log=spec.log,
            live=live,
            per_radian=1 if spec.radians else None,
            unit={"factor": unit.per_radian, "suffix": unit.suffix} if converted else None,
        )
        return self._sliders[role, name, spec.label]

    def _refresh(self) -> None:
        simulation = self._space.simulation
        live = self._context.settings.page.tab != "validate" and not is_long(simulation.run())
        self._domain.choose(simulation.has_time)
        self._title.set(text=model_title(self._model))
        shown = [self._domain, self._title]
        for role, part in parts_of(self._model).items():
            shown.append(self._family_menu(role))
            if hasattr(part, "distance"):
                shown.append(self._distance_menu(role))
            shown += [self._slider(role, name, live) for name in part.parameters() if name not in SHARED_PARAMETERS]
            if role == "spatial" and (part.nugget or (role, "nugget", "Nugget") in self._sliders):
                shown.append(self._slider(role, "nugget", live))
        if self._on_main and can_hold_range(self._model):
            shown.append(self._hold)
        self.element.children = shown + [self._slider("", name, live) for name in SHARED_PARAMETERS]
