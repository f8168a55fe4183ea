"""The unit cube mapped, on log scales, onto a model's free parameters. Parts of a sum are named left and right."""

import itertools
from collections.abc import Collection

import numpy as np

from simcore.models.base import Combination
from simcore.models.base_sphere import SpatialModel
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError

#: As shares of the data's variance, or of the first part's.
_VARIANCES, _NUGGETS = (1e-5, 1e5), (1e-8, 100.0)
#: A scale may be this share of the spacing of the data, and this many times their extent.
_FINEST, _BROADEST = 0.05, 100
#: Other parameters range this far below and above their sliders.
_BELOW, _ABOVE = 2, 4
#: Within this much of the cube's side, a parameter is at the end of its range.
EDGE = 2e-3
_SIDES = ("left", "right")


def _owner(model: SpatialModel, path: str) -> tuple[SpatialModel, str]:
    *sides, name = path.split(".")
    for side in sides:
        model = getattr(model, side)
    return model, name


def value_at(model: SpatialModel, path: str) -> float:
    return getattr(*_owner(model, path))


def valid_range(model: SpatialModel, path: str) -> checks.Interval:
    owner, name = _owner(model, path)
    return owner.parameters()[name].valid


def _with(model: SpatialModel, path: str, value: float) -> SpatialModel:
    side, _, rest = path.partition(".")
    return model.replace(**{side: _with(getattr(model, side), rest, value)}) if rest else model.nearest(**{path: value})


def _paths(model: SpatialModel) -> list[str]:
    inner = [
        f"{side}.{path}" for side in _SIDES if isinstance(model, Combination) for path in _paths(getattr(model, side))
    ]
    return [*inner, *model.parameters()]


def _amplitudes(model: SpatialModel) -> list[str]:
    """The variances that the data can tell apart: those of a sum's parts, but only one of a product's."""
    if not isinstance(model, Combination):
        return ["variance"]
    left, right = ([f"{side}.{path}" for path in _amplitudes(getattr(model, side))] for side in _SIDES)
    return left + (right if model.operation == "+" else right[1:])


def rescaled(model: SpatialModel, factor: float) -> SpatialModel:
    """``model * factor``, with the factor carried into the parts."""
    if not isinstance(model, Combination):
        return model * factor
    right = rescaled(model.right, factor) if model.operation == "+" else model.right
    return model.replace(left=rescaled(model.left, factor), right=right, nugget=model.nugget * factor)


def is_size(path: str) -> bool:
    return path.rpartition(".")[2] in ("variance", "nugget")


class Search:
    """For standardised data, with their typical ``spacing`` and their ``extent`` in radians.

    If it is ``profiled``, the models have an arbitrary overall size, since the best one has a closed form.
    """

    def __init__(
        self, start: SpatialModel, fixed: Collection[str], nugget: bool, spacing: float, extent: float, has_errors: bool
    ) -> None:
        paths, amplitudes = _paths(start), _amplitudes(start)
        held = {checks.choice("fixed", name, paths) for name in fixed}
        held |= {path for path in paths if path.rpartition(".")[2] in held and is_size(path)}
        nuggets = [path for path in paths if path.endswith("nugget")]
        if not nugget and any(value_at(start, path) for path in nuggets if path in held):
            raise InputError("nugget=False means no nugget, so the model's nugget cannot be fixed as well")
        self.profiled = not has_errors and not any(is_size(path) and value_at(start, path) for path in held)
        for path in {*nuggets, *amplitudes} - held:
            start = _with(start, path, float(path in amplitudes))
        self.start, self._held, self._spacing, self._extent = start, held, spacing, extent
        #: Everything that the fit estimates, and those that it must search for.
        self.estimated = [path for path in paths if not is_size(path)] + amplitudes + ["nugget"] * nugget
        self.estimated = [path for path in self.estimated if path not in held]
        self.free = [path for path in self.estimated if not (self.profiled and path == amplitudes[0])]

    @property
    def size(self) -> int:
        return len(self.free)

    @property
    def scales(self) -> list[int]:
        return [axis for axis, path in enumerate(self.free) if self._is_scale(path)]

    def nugget_following(self, point: Array, line: Array, axis: int) -> Array:
        """Along a ``line`` of scales, the variance grows with the scale. The nugget's share falls to keep its size."""
        scale, nugget = (np.ptp(np.log(self._range(self.start, path))) for path in (self.free[axis], "nugget"))
        return np.clip(point[self.free.index("nugget")] - (line[:, axis] - point[axis]) * scale / nugget, 0, 1)

    def _is_scale(self, path: str) -> bool:
        owner, name = _owner(self.start, path)
        return owner.declared_parameters()[name].radians or name.endswith("scale")

    def _range(self, model: SpatialModel, path: str) -> tuple[float, float]:
        if is_size(path):
            return _NUGGETS if path == "nugget" else _VARIANCES
        owner, name = _owner(model, path)
        spec = owner.parameters()[name]
        low, high = spec.slider[0] / _BELOW, spec.slider[1] * _ABOVE
        if self._is_scale(path):
            low, high = min(low, _FINEST * self._spacing), min(high, _BROADEST * self._extent)
        valid = spec.valid
        high = min(high, valid.high if valid.high in valid else 0.9999 * valid.high)
        return min(max(low, valid.low if valid.low in valid else 1.0001 * valid.low), high), high

    def model(self, point: Array) -> SpatialModel:
        model = self.start
        for path, x in zip(self.free, point, strict=True):
            low, high = self._range(model, path)
            if low > 0:
                value = low * (high / low) ** x
            else:  # it can be zero or negative, which a log scale cannot reach
                owner, name = _owner(model, path)
                low, high = owner.parameters()[name].slider
                value = low + (high - low) * x
            model = _with(model, path, float(np.clip(value, low, high)))
        return model

    def with_held(self, fitted: SpatialModel, original: SpatialModel) -> SpatialModel:
        """The fixed sizes exactly as they were given, without the rounding of standardising."""
        for path in filter(is_size, self._held):
            fitted = _with(fitted, path, value_at(original, path))
        return fitted

    def first_guess(self) -> Array:
        """The start's own shape, its scales spread between the spacing and the extent, and a small nugget."""
        scales = [path for path in self.free if self._is_scale(path)]
        scales.sort(key=lambda path: value_at(self.start, path))
        spread = np.geomspace(self._spacing, self._extent, len(scales) + 2)[1:-1]
        wanted, point = dict(zip(scales, spread, strict=True)) | {"nugget": 0.03}, []
        for path in self.free:
            (low, high), value = self._range(self.start, path), wanted.get(path, value_at(self.start, path))
            point.append(np.log(value / low) / np.log(high / low) if 0 < low < high and value > 0 else 0.5)
        return np.clip(point, 0.05, 0.95)

    def lattice(self) -> list[Array]:
        """Points all over the cube."""
        count = max(2, min(7, round(250 ** (1 / max(self.size, 1)))))
        levels = [[0.4, 0.65, 0.8] if path == "nugget" else np.linspace(0.1, 0.95, count) for path in self.free]
        return [np.array(point) for point in itertools.product(*levels)]

    def notices(self, point: Array) -> tuple[str, ...]:
        edge = [path for path, x in zip(self.free, point, strict=True) if not EDGE < x < 1 - EDGE and path != "nugget"]
        return tuple(f"The fitted {path} is at the end of its range: {self._advice(path, point)}." for path in edge)

    def _advice(self, path: str, point: Array) -> str:
        owner, name = _owner(self.start, path)
        spec = owner.parameters()[name]
        if spec.chordal not in (None, spec.valid) and point[self.free.index(path)] > 0.5:
            return "the data may be smoother, which distance='chordal' allows"
        return "the data may suit another model"
