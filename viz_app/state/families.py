"""Changing a model: its parts, its range, and each family's values as they were last left."""

from typing import Any, TypeGuard

import simcore as sc
from simcore._for_app import practical_range

#: A model's parts by role, and the kind of family that fills each. The model itself has the role "".
ROLES: dict[str, type[sc.Model | sc.TemporalModel]] = {
    "": sc.Model,
    "spatial": sc.IsotropicModel,
    "temporal": sc.TemporalModel,
}
#: The label and the help of each role's menu.
FAMILY_MENUS = {
    "": ("Model", "Model: the family of the covariance function. Each family remembers its values."),
    "spatial": ("In space", "In space: the covariance of a single frame."),
    "temporal": ("In time", "In time: the correlation g(u) between two moments u apart."),
}
DISTANCE_HELP = "Distance: along the surface, or straight through the sphere, which allows smoother models."
#: Those of the whole model, which stand last.
SHARED_PARAMETERS = ("variance", "nugget")
#: The label and the help of a separable model's nugget in space.
LASTING, LASTING_HELP = "Lasting nugget", "What a place shares with no other, but keeps over time, as a share of σ²."
#: What a family takes over from the one before it, on its first visit.
_CARRIED = ("variance", "nugget", "temporal", "distance")


def parts_of(model: sc.Model) -> dict[str, Any]:
    """By role."""
    return {role: getattr(model, role) if role else model for role in ROLES if not role or hasattr(model, role)}


def label_of(path: str, spec: sc.Parameter) -> str:
    """A part's label, where it would be mistaken for the whole model's."""
    side = next((side for side in ("left", "right") if path.startswith(f"{side}.")), "")
    label = LASTING if path.endswith("spatial.nugget") else spec.label
    return f"{label}, {side}" if side else label


def numbers_of(model: Any) -> dict[str, tuple[sc.Parameter, float]]:
    """Those of the model and its parts, by the names that a fit has for them, less those that only scale another."""
    parts = [name for name in ("left", "right", "spatial", "temporal") if hasattr(model, name)]
    found = {f"{part}.{path}": one for part in parts for path, one in numbers_of(getattr(model, part)).items()}
    found |= {name: (spec, getattr(model, name)) for name, spec in model.parameters().items()}
    spare = {"spatial.variance", "left.nugget", "right.nugget", *["variance"] * ("left" in parts)}
    return {path: one for path, one in found.items() if path not in spare}


def with_part(model: sc.Model, role: str, part: Any) -> sc.Model:
    return model.replace(**{role: part}) if role else part


def can_hold_range(model: sc.Model) -> TypeGuard[sc.IsotropicModel]:
    """Whether the model has a scale, and a shape that can change beside it."""
    own = set(model.parameters()) - {"variance", "nugget"}
    return isinstance(model, sc.IsotropicModel) and "scale" in own and len(own) > 1


def with_range_of(old: sc.IsotropicModel, new: sc.IsotropicModel) -> sc.IsotropicModel:
    """``new`` with the scale that gives it the practical range of ``old``."""
    distance = practical_range(old)
    if distance is None:
        raise sc.InputError(
            "This model's correlation never falls to 0.05, so it has no range to hold. Lower its scale."
        )
    return new.replace(scale=sc.solve_scale(new, distance))


class FamilyMemory:
    def __init__(self) -> None:
        #: For each role and family, the last model that had it. The most recent come last.
        self._last: dict[tuple[str, str], sc.Model] = {}

    def note(self, model: sc.Model) -> None:
        for role, part in parts_of(model).items():
            self._last.pop((role, part.name), None)
            self._last[role, part.name] = model

    @property
    def models(self) -> list[sc.Model]:
        """Noting these, in order, rebuilds the memory."""
        return list(dict.fromkeys(self._last.values()))

    def in_family(self, model: sc.Model, role: str, name: str) -> sc.Model:
        """``model`` with its ``role`` filled by the named family."""
        if parts_of(model)[role].name == name:
            return model
        if (role, name) in self._last:
            return with_part(model, role, parts_of(self._last[role, name])[role])
        old, family = parts_of(model)[role], sc.families(ROLES[role])[name]
        carried = {key: getattr(old, key) for key in _CARRIED if hasattr(old, key) and hasattr(family, key)}
        return with_part(model, role, family(**carried))

    def in_domain(self, has_time: bool) -> sc.Model:
        """The last model on the sphere, or on sphere × time."""
        first = sc.PAPER_MODELS["cauchy-time"] if has_time else sc.Exponential()
        return next((one for one in reversed(self.models) if isinstance(one, sc.SpaceTimeModel) == has_time), first)
