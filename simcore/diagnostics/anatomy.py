"""The method's intermediate objects on small grids, for teaching."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.circulant.spectra.blocks import assemble, unpack
from simcore.circulant.spectra.few_lags import FewLags
from simcore.circulant.spectra.rings import Rings
from simcore.circulant.spectra.time_circle import TimeWrap
from simcore.grids.regular import Grid, check_grid
from simcore.models.base_spacetime import SpaceTimeModel
from simcore.models.base_sphere import SpatialModel
from simcore.simulation.footprint import full_footprint
from simcore.simulation.movie_wrapped import wrapped_sizes
from simcore.support import checks
from simcore.support.checks import Array
from simcore.support.errors import InputError
from simcore.support.memory import COMPLEX, require_memory
from simcore.support.work import Work

from .dense import covariance_matrix

#: Packed blocks, whole blocks of twice their size, and room for the eigenvalues, in simulators' footprints.
_FOOTPRINTS = 4


def block_diagonal(model: SpatialModel, grid: Grid) -> Array:
    """The blocks ``(N, M, M)`` that a Fourier transform in longitude leaves of ``model``'s matrix on ``grid``."""
    first_row = covariance_matrix(model, grid).reshape(*grid.shape, *grid.shape)[..., 0]
    blocks = np.fft.fft(first_row.swapaxes(0, 1), axis=0)
    return blocks.real if model.symmetric else blocks


def partial_fields(field: ArrayLike) -> Array:
    """A ``field`` ``(M, N)`` built up by longitude frequency: entry k of the result keeps the frequencies 0 … k."""
    values = checks.real_array("field", field)
    if values.ndim != 2:
        raise InputError(f"field has shape {values.shape}: it must be (n_lat, n_lon)")
    if not np.isfinite(values).all():
        raise InputError("field has missing or infinite cells: a Fourier transform needs whole rings")
    require_memory(COMPLEX * values.size * values.shape[1], None, "The build-up", "Use a smaller grid")
    spectrum = np.fft.rfft(values)
    return np.fft.irfft(spectrum * np.tri(spectrum.shape[1])[:, None], values.shape[1])


def _wrap(model: SpaceTimeModel, grid: Grid, n_times: int, time_step: float, kappa: int, blend: bool) -> TimeWrap:
    checks.instance("model", model, SpaceTimeModel, "a space-time model")
    check_grid(grid)
    n_times, kappa = checks.integer("n_times", n_times, 1), checks.integer("kappa", kappa, 1)
    needed = _FOOTPRINTS * full_footprint(grid, True, wrapped_sizes(n_times, kappa), Work(threads=1)).total()
    require_memory(needed, None, "The wrapped covariance", "Lower n_times or kappa")
    return TimeWrap(n_times, checks.real("time_step", time_step, checks.POSITIVE), kappa, blend)


def wrapped_covariance(model: SpaceTimeModel, n_times: int, time_step: float, kappa: int, blend: bool = False) -> Array:
    """The covariance of one place with itself at each of the 2κT steps around the time circle.

    ``model``, ``n_times``, ``time_step``, an integer ``kappa`` and ``blend`` are as for :class:`SpaceTimeSimulator`.
    """
    wrap = _wrap(model, Grid(2, 2), n_times, time_step, kappa, blend)
    half = wrap.padded(model.covariance(0.0, wrap.lags[:, None]))[:, 0]
    return np.concatenate([half, half[-2:0:-1]])


def embedding_eigenvalues(
    model: SpaceTimeModel, grid: Grid, n_times: int, time_step: float, kappa: int, blend: bool = False
) -> Array:
    """The eigenvalues of the distinct blocks of a wrapped movie's covariance, in ascending order.

    ``model``, ``grid``, ``n_times``, ``time_step``, an integer ``kappa`` and ``blend`` are as for
    :class:`SpaceTimeSimulator`.
    """
    wrap, rings = _wrap(model, grid, n_times, time_step, kappa, blend), Rings.of(grid)
    lags = FewLags(model, wrap, rings.shortest)
    assembled = assemble(rings, lags.covariance(rings), Work(threads=1), slots=len(lags.lags))
    blocks = lags.transform(assembled.swapaxes(1, 2), slice(None))
    return np.sort(np.linalg.eigvalsh(unpack(blocks, rings.height)), axis=None)
