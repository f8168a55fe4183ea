"""How much memory the block factors and their draws take, from the sizes alone.

The estimates decide which κ "auto" can afford, so changing a number here can change a seed's movie.
"""

from dataclasses import dataclass

from simcore.grid import Grid
from simcore.support.memory import COMPLEX, REAL
from simcore.support.work import Work

from .blocks import CHUNK, MIN_PAIRS
from .rings import Rings

#: For each covariance being assembled: its distance, the model's temporaries and its transforms.
_BYTES_PER_COVARIANCE = 100
#: Whole M × M matrices while one block is factored: the block, its factor, its eigenvectors and their copies.
_SQUARES_PER_BLOCK = 6
#: Copies of one frequency's noise while it is transformed in time and multiplied.
_NOISE_COPIES = 5
#: Copies of one frame while it is transformed along the rings.
_FRAME_COPIES = 5
#: For each pair of rings: the indices and weights that pack and unpack a block.
_BYTES_PER_PAIR = 80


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

    def require(self, work: Work) -> None:
        work.require(self.total(), self.request, self.remedy)

    def total(self, size: int = 1) -> int:
        return self.factors + self.scratch + self.noise + size * self.field


@dataclass(frozen=True)
class TimeSizes:
    """What time adds to a footprint. The defaults are those of the sphere alone."""

    #: Frames in one draw.
    frames: int = 1
    #: Frequencies in time, each with blocks of its own.
    frequencies: int = 1
    #: Frames of noise held for one draw.
    noise_frames: int = 1
    #: Bytes for a root in time that is kept beside the blocks.
    root_bytes: int = 0


def _footprint(grid: Grid, symmetric: bool, time: TimeSizes, work: Work, request: str, remedy: str) -> Footprint:
    parts, height = Rings.layout(grid, symmetric)
    n_freq, pairs = grid.n_lon // 2 + 1, height * (height + 1) // 2
    entry = REAL if symmetric else COMPLEX
    entries = n_freq * time.frequencies * parts * pairs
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
        noise=n_freq * one_frequency_of_noise,
        field=REAL * time.frames * grid.size,
        request=request,
        remedy=remedy,
    )


def sphere_footprint(grid: Grid, symmetric: bool, work: Work, frames: int = 1) -> Footprint:
    """For Algorithm 1. The blocks of a model that is not ``symmetric`` are complex, and do not split."""
    request = f"A grid of n_lat={grid.n_lat} by n_lon={grid.n_lon}"
    remedy = "Lower n_lat (M), since memory grows as N·M², or n_lon (N)"
    return _footprint(grid, symmetric, TimeSizes(frames), work, request, remedy)


def movie_footprint(grid: Grid, time: TimeSizes, kappa: int, work: Work) -> Footprint:
    request = f"A grid of n_lat={grid.n_lat} by n_lon={grid.n_lon} with n_times={time.frames} and kappa={kappa}"
    remedy = "Lower n_lat (M), n_lon (N), n_times (T) or kappa (κ), since memory grows as κ·T·N·M²"
    return _footprint(grid, True, time, work, request, remedy)
