"""A model's menus and sliders, made of Panel's own widgets from its family's declarations."""

import html
import itertools
import math
from collections.abc import Callable
from typing import Any

import panel as pn
import param

import simcore as sc
from simcore._for_app import DISTANCES, checks
from viz_app.state.families import (
    DISTANCE_HELP,
    FAMILY_MENUS,
    ROLES,
    SHARED_PARAMETERS,
    FamilyMemory,
    parts_of,
    with_part,
)

_SLIDER_STEPS, _DIGITS = 200, 3
_DOMAINS = {"On the sphere": sc.SpatialModel, "On sphere × time": sc.SpaceTimeModel}
_MESSAGE_STYLES = {"background": "#fde3df", "color": "#17212b", "padding": "6px 9px", "border-radius": "6px"}
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}
#: Changes the part in a role: (role, the name of a parameter or "family", the value).
Change = Callable[[str, str, Any], None]


class _Number:
    """A slider, a box for an exact value, and help. Panel has no log slider, so that one moves along the logarithm."""

    def __init__(self, role: str, change: Change) -> None:
        self._role, self._change, self._is_dragged = role, change, False
        self._slider = pn.widgets.FloatSlider(show_value=False, sizing_mode="stretch_width", margin=(0, 6, 0, 10))
        self._box = pn.widgets.FloatInput(format="0.[000000]", width=92, align="end", margin=0)
        self._help = pn.widgets.TooltipIcon(value="…", align="end", margin=(0, 4))
        self.row = pn.Row(
            self._slider, self._box, self._help, sizing_mode="stretch_width", margin=(3, 0), visible=False
        )
        self._slider.param.watch(self._drag, "value")
        self._box.param.watch(lambda event: change(role, self._name, event.new), "value")

    def _drag(self, event: param.parameterized.Event) -> None:
        value = float(f"{math.exp(event.new) if self._spec.log else event.new:.{_DIGITS}g}")
        self._is_dragged = True
        try:
            self._change(self._role, self._name, self._within_slider(value))
        finally:
            self._is_dragged = False

    def _within_slider(self, value: float) -> float:
        return min(max(value, self._spec.slider[0]), self._spec.slider[1])

    def show(self, part: Any, name: str) -> None:
        self._name, self._spec, value = name, part.parameters()[name], getattr(part, name)
        warp = math.log if self._spec.log else float
        start, end = map(warp, self._spec.slider)
        self._slider.param.update(label=self._spec.label, start=start, end=end, step=(end - start) / _SLIDER_STEPS)
        if not self._is_dragged:
            self._slider.value = warp(self._within_slider(value))
        self._box.param.update(value=value, step=10 ** math.floor(math.log10(abs(value) or 1) - 1))
        self._help.value, self.row.visible = self._spec.help, True


def _own_numbers(part: Any) -> list[str]:
    return [name for name in part.declared_parameters() if name not in SHARED_PARAMETERS]


class _Section:
    """The widgets of one part of a model. Enough are made for any listed family, and hidden while not in use.

    Widgets that came later would end a drag, and in a notebook they would ask the internet for their style sheets.
    """

    def __init__(self, role: str, change: Change) -> None:
        def menu(name: str, label: str, help: str, **options: Any) -> pn.widgets.Select:
            made = pn.widgets.Select(label=label, description=help, margin=(3, 10), **_WIDE, **options)
            made.param.watch(lambda event: change(role, name, event.new), "value")
            return made

        self._role, self._change = role, change
        self._family = menu("family", *FAMILY_MENUS[role])
        self._distance = menu(
            "distance", "Distance", DISTANCE_HELP, options={one.capitalize(): one for one in DISTANCES}
        )
        most = max(len(_own_numbers(family)) for family in sc.families(ROLES[role]).values())
        self._numbers = [_Number(role, change) for _ in range(most)]
        self.column = pn.Column(self._family, self._distance, *(one.row for one in self._numbers), **_WIDE)

    def show(self, part: Any, families: dict[str, type[Any]]) -> None:
        titles = {family.title or family.__name__: name for name, family in families.items()}
        groups = {
            heading: {title: name for title, name in titles.items() if issubclass(families[name], domain)}
            for heading, domain in _DOMAINS.items()
        }
        wanted = {"options": [], "groups": groups} if all(groups.values()) else {"options": titles, "groups": None}
        changed = {key: value for key, value in wanted.items() if value != getattr(self._family, key)}
        self._family.param.update(changed, value=part.name)
        self._distance.visible = getattr(part, "distance", None) in DISTANCES
        if self._distance.visible:
            self._distance.value = part.distance
        names = _own_numbers(part)
        while len(self._numbers) < len(names):
            self._numbers.append(_Number(self._role, self._change))
            self.column.append(self._numbers[-1].row)
        for number, name in itertools.zip_longest(self._numbers, names):
            if name is None:
                number.row.visible = False
            else:
                number.show(part, name)


class ModelControls(pn.viewable.Viewer):
    """Widgets for ``model``: its family, its distance and each of its numbers. Watch or set ``.model``.

    The menu offers the listed families that derive from ``kind``: by default those on the model's own domain, and with
    ``sc.Model`` all. Each keeps its values while another is chosen. A value that the family refuses is explained in
    ``message``, and the model stays as it was. ``layout`` goes to the ``pn.Column``, such as ``width=300``.
    """

    model: Any = param.ClassSelector(class_=sc.Model, instantiate=False, allow_refs=True, doc="The model as it stands.")
    message = param.String("", doc="Why the last value was refused, or nothing.")

    def __init__(self, model: Any = None, *, kind: type[sc.Model] | None = None, **layout: Any) -> None:
        if kind is not None and not (isinstance(kind, type) and issubclass(kind, sc.Model)):
            raise checks.refusal("kind", kind, "a class of models, such as sc.IsotropicModel")
        self._kind, self._memory, self._is_showing = kind, FamilyMemory(), False
        self._sections = {role: _Section(role, self._change) for role in ROLES}
        self._shared = {name: _Number("", self._change) for name in SHARED_PARAMETERS}
        self._notice = pn.widgets.StaticText(visible=False, styles=_MESSAGE_STYLES, **_WIDE)
        self._column = pn.Column(
            *(section.column for section in self._sections.values()),
            *(number.row for number in self._shared.values()),
            self._notice,
            **layout or {"width": 320},
        )
        super().__init__(model=sc.Exponential() if model is None else model)
        self._show()

    def __panel__(self) -> pn.Column:
        return self._column

    def _change(self, role: str, name: str, value: Any) -> None:
        if self._is_showing:
            return
        try:
            if name == "family":
                model = self._memory.in_family(self.model, role, value)
            else:
                model = with_part(self.model, role, parts_of(self.model)[role].nearest(**{name: value}))
        except sc.InputError as error:
            self._show()
            self.message = str(error)
        else:
            self.param.update(model=model, message="")

    def _families(self, role: str, part: Any) -> dict[str, type[Any]]:
        """With any that have been here and are in no list, such as a sum."""
        own_domain = next(domain for domain in _DOMAINS.values() if isinstance(self.model, domain))
        kind = ROLES[role] if role else self._kind or own_domain
        met = [parts_of(model).get(role) for model in self._memory.models]
        return sc.families(kind) | {
            one.name: type(one) for one in [*(one for one in met if isinstance(one, kind)), part]
        }

    @param.depends("model", watch=True)
    def _show(self) -> None:
        self._memory.note(self.model)
        self._is_showing, self.message, parts = True, "", parts_of(self.model)
        try:
            for role, section in self._sections.items():
                section.column.visible = role in parts
                if role in parts:
                    section.show(parts[role], self._families(role, parts[role]))
            for name, number in self._shared.items():
                number.show(self.model, name)
        finally:
            self._is_showing = False

    @param.depends("message", watch=True)
    def _show_message(self) -> None:
        self._notice.param.update(value=html.escape(self.message), visible=bool(self.message))
