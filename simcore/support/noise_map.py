"""The interface behind every simulator: a linear map, set up once, from white noise to fields."""

from abc import ABC, abstractmethod

from .checks import Array
from .embedding import Embedding
from .seeds import Source
from .work import Work


class NoiseMap(ABC):
    """Turns independent standard normal deviates into draws. It checks no arguments and keeps no callback.

    Of the ``noise_size`` deviates behind a draw, a map may use only some. It then overrides the next three together.
    """

    noise_size: int
    embedding: Embedding

    @property
    def used_size(self) -> int:
        return self.noise_size

    def used(self, noise: Array) -> Array:
        """Of ``noise`` ``(..., noise_size)``, the deviates that matter. It may be a view."""
        return noise[..., : self.used_size]

    def draw(self, source: Source, out: Array) -> None:
        """Fill ``out`` with the used deviates of one draw."""
        source.stream().standard_normal(out=out)

    @abstractmethod
    def colour(self, noise: Array, out: Array, work: Work) -> None:
        """Fill ``out`` with one draw for each row of ``noise`` ``(batch, used_size)``, which is used up."""


class Wrapper(NoiseMap):
    """One that takes the noise of another, and changes its draws."""

    def __init__(self, inner: NoiseMap) -> None:
        self._inner = inner
        self.noise_size, self.embedding = inner.noise_size, inner.embedding

    @property
    def used_size(self) -> int:
        return self._inner.used_size

    def used(self, noise: Array) -> Array:
        return self._inner.used(noise)

    def draw(self, source: Source, out: Array) -> None:
        self._inner.draw(source, out)


class CheckedMap(NoiseMap):
    """One whose covariances can be set against its model's."""

    @abstractmethod
    def covariance_error(self, work: Work) -> float:
        """The largest |realised − model| covariance, measured from the factors."""


class SpaceMap(CheckedMap):
    """One for single fields of ``shape``. Separable movies and streams are made of any such."""

    shape: tuple[int, ...]

    @property
    def white_size(self) -> int:
        """The number of deviates that :meth:`add_white` takes."""
        return self.shape[0]

    def add_white(self, noise: Array, fields: Array, work: Work) -> None:
        """Add ``noise`` ``(batch, white_size)`` to ``fields``, with the same variance at each place."""
        fields += noise
