"""How much memory the block factors and their draws take, before any is taken.

The estimates for full blocks with all their frequencies decide which κ and which blocks "auto" takes,
so changing one can change a seed's field.
"""

import dataclasses
from dataclasses import dataclass

from simcore.circulant.roots.banded_factors import PANEL
from simcore.circulant.spectra.blocks import MIN_PAIRS
from simcore.circulant.spectra.refined_blocks import Reach
from simcore.circulant.spectra.rings import Rings
from simcore.grids.domain import Domain, in_words
from simcore.grids.regular import Grid
from simcore.grids.unequal import RingGrid
from simcore.scattered.conditionals import NEIGHBOURS, batch_bytes
from simcore.scattered.dense import evaluation_bytes, matrix_bytes
from simcore.scattered.samplers import CROWDED, EXACT_FIRST, FEWER_NEIGHBOURS
from simcore.support.memory import COMPLEX, REAL
from simcore.support.parallel import CHUNK
from simcore.support.work import Work

#: For each covariance being assembled: its distance, the model's temporaries and its transforms.
_BYTES_PER_COVARIANCE = 100
#: Whole M × M matrices while one block is factored: the block, its factor, its eigenvectors and their copies.
_SQUARES_PER_BLOCK = 6
#: Copies of the widest band while it is factored or multiplied: as gathered, and as LAPACK or the panels want it.
_BANDS_PER_BLOCK = 3
#: Copies of one frequency's noise while it is transformed in time and multiplied.
_NOISE_COPIES = 5
#: Copies of one frame while it is transformed along the rings.
_FRAME_COPIES = 5
#: For each pair of rings: the indices and weights that pack and unpack a block.
_BYTES_PER_PAIR = 80
#: For each entry of a sparse matrix.
_BYTES_PER_ENTRY = 12
#: For each coefficient of an unequal ring: its place and gain in the fold, and what those are made from.
_FOLD_BYTES, _FOLD_SCRATCH = 24, 70
#: For each scattered point: its position in several forms and orders, the trees, and the covariances that are checked.
_POINT_BYTES, _POINT_SCRATCH = 120, 260
#: For each point of a stage, while its neighbours are found and weighed.
_STAGE_BYTES = 2500


@dataclass(frozen=True)
class Footprint:
    """Bytes for the factors, for the threads' scratch space, and for the noise and values of one draw."""

    factors: int
    scratch: int
    noise: int
    field: int
    #: For a refusal: what was asked for, and what to lower.
    request: str
    remedy: str
    #: If the factors are not stored: the frequencies whose blocks are made at once, as part of the scratch space.
    at_once: int = 0

    def require(self, work: Work) -> None:
        work.require(self.total(), self.request, self.remedy)

    def total(self, size: int = 1) -> int:
        return self.factors + self.scratch + self.noise + size * self.field


@dataclass(frozen=True)
class TimeSizes:
    """What time adds to a footprint. The defaults are those of the sphere alone."""

    #: Frames in one draw.
    frames: int = 1
    #: For a refusal's words; None on the sphere alone.
    kappa: int | None = None
    #: Frequencies in time, each with blocks of its own.
    frequencies: int = 1
    #: Frames of noise held for one draw.
    noise_frames: int = 1
    #: Bytes for a root in time that is kept beside the blocks.
    root_bytes: int = 0
    has_nugget: bool = False


def summed(footprints: list[Footprint]) -> Footprint:
    """Of the terms of a sum, which are set up in turn. Each but the first is drawn beside the result."""
    first, others = footprints[0], footprints[1:]
    return dataclasses.replace(
        first,
        factors=sum(one.factors for one in footprints),
        scratch=max(one.scratch for one in footprints),
        noise=sum(one.noise for one in footprints) + (first.field if others else 0),
    )


def _request(grid: Domain, time: TimeSizes) -> str:
    request = f"Simulating {in_words(grid)}"
    if isinstance(grid, Grid):
        request = f"A grid of n_lat={grid.n_lat} by n_lon={grid.n_lon}"
    return request if time.kappa is None else f"{request} with n_times={time.frames} and kappa={time.kappa}"


def _noise_bytes(grid: Grid, time: TimeSizes, top: int | None, one_frequency: int) -> int:
    """A nugget that is new at every step has all frequencies, in its noise and in its field."""
    if top is None:
        return (grid.n_lon // 2 + 1) * one_frequency
    return top * one_frequency + (2 * REAL * time.frames * grid.size if time.has_nugget else 0)


def full_footprint(grid: Grid, symmetric: bool, time: TimeSizes, work: Work, top: int | None = None) -> Footprint:
    """The blocks of a model that is not ``symmetric`` are complex, and do not split. ``top`` of them are kept."""
    remedy = "Lower n_lat (M), since memory grows as N·M², or n_lon (N)"
    if time.kappa is not None:
        remedy = "Lower n_lat (M), n_lon (N), n_times (T) or kappa (κ), since memory grows as κ·T·N·M²"
    parts, height = Rings.layout(grid, symmetric)
    n_freq, pairs = grid.n_lon // 2 + 1, height * (height + 1) // 2
    entry = REAL if symmetric else COMPLEX
    entries = (top or n_freq) * time.frequencies * parts * pairs
    one_frequency_of_noise = COMPLEX * time.noise_frames * parts * height
    # A thread assembles a chunk of covariances at once, and never fewer than those of MIN_PAIRS ring pairs.
    assembled = min(CHUNK, entries) + MIN_PAIRS * n_freq * time.frequencies
    per_thread = (
        _BYTES_PER_COVARIANCE * assembled
        + _SQUARES_PER_BLOCK * entry * height**2
        + _NOISE_COPIES * one_frequency_of_noise
        + _FRAME_COPIES * REAL * grid.size
    )
    return Footprint(
        factors=entry * entries + time.root_bytes,
        scratch=work.n_threads * per_thread + _BYTES_PER_PAIR * pairs,
        noise=_noise_bytes(grid, time, top, one_frequency_of_noise),
        field=REAL * time.frames * grid.size,
        request=_request(grid, time),
        remedy=remedy,
    )


def banded_footprint(grid: Grid, rows: int, time: TimeSizes, work: Work, top: int | None = None) -> Footprint:
    """``rows`` counts the diagonals of all blocks."""
    (parts, height), n_freq = Rings.layout(grid, True), grid.n_lon // 2 + 1
    widest = REAL * parts * height * (height + PANEL)
    one_frequency_of_noise = COMPLEX * time.noise_frames * parts * height
    per_thread = (
        _BYTES_PER_COVARIANCE * (min(CHUNK, rows * parts * height) + MIN_PAIRS * n_freq)
        + _BANDS_PER_BLOCK * widest
        + _NOISE_COPIES * one_frequency_of_noise
    )
    return Footprint(
        factors=REAL * rows * parts * height + time.root_bytes,
        scratch=work.n_threads * per_thread + (REAL + parts) * n_freq * height,  # what was added, and the dead rows
        noise=_noise_bytes(grid, time, top, one_frequency_of_noise),
        field=REAL * time.frames * grid.size,
        request=f"{_request(grid, time)}, with banded blocks,",
        remedy="Lower n_lat (M) or n_lon (N)" if time.kappa is None else "Lower n_lat (M), n_lon (N) or n_times (T)",
    )


def sphere_footprint(grid: Grid, symmetric: bool, work: Work) -> Footprint:
    """For Algorithm 1 with full blocks."""
    return full_footprint(grid, symmetric, TimeSizes(), work)


def unequal_footprint(grid: RingGrid, reach: Reach | None, time: TimeSizes, work: Work) -> Footprint:
    """Without the ``reach``, it is the least that any model needs."""
    coefficients = entries = grid.size // 2
    per_thread = 0
    if reach is not None:
        rows = len(grid.counts) + 1
        coefficients, entries = int(reach.lengths[0]) * rows, int(reach.lengths.sum()) * rows
        assembled = CHUNK + MIN_PAIRS * reach.rings.n_lon
        per_thread = _BYTES_PER_COVARIANCE * assembled + _SQUARES_PER_BLOCK * REAL * rows * reach.rings.height
    return Footprint(
        factors=_BYTES_PER_ENTRY * entries + _FOLD_BYTES * coefficients + time.root_bytes,
        scratch=max(REAL * entries, _FOLD_SCRATCH * coefficients) + work.n_threads * per_thread,
        noise=COMPLEX * time.noise_frames * coefficients + 2 * COMPLEX * grid.size,
        field=REAL * time.frames * grid.size,
        request=_request(grid, time),
        remedy="Use a coarser grid, or the approximate blocks='neighbours'",
    )


def points_footprint(grid: Domain, is_dense: bool, time: TimeSizes, work: Work) -> Footprint:
    count = grid.size
    factors, scratch = matrix_bytes(count if is_dense else min(count, EXACT_FIRST)), evaluation_bytes(work)
    if not is_dense:
        weights = NEIGHBOURS * min(count, 2 * CROWDED) + FEWER_NEIGHBOURS * max(0, count - 2 * CROWDED)
        factors += _BYTES_PER_ENTRY * weights
        scratch += batch_bytes(work) + _STAGE_BYTES * min(count // 4, CROWDED)
    return Footprint(
        factors=factors + _POINT_BYTES * count + time.root_bytes,
        scratch=scratch + _POINT_SCRATCH * count,
        noise=REAL * (time.noise_frames + time.frames) * count,
        field=REAL * time.frames * count,
        request=_request(grid, time),
        remedy="Use fewer points",
    )
