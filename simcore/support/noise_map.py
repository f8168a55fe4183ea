"""The interface behind every simulator: a linear map, set up once, from white noise to fields."""

from abc import ABC, abstractmethod

from .checks import Array
from .work import Work


class NoiseMap(ABC):
    """Turns independent standard normal deviates into draws. It checks no arguments and keeps no callback."""

    #: The number of deviates behind one draw.
    noise_size: int

    @abstractmethod
    def colour(self, noise: Array, out: Array, work: Work) -> None:
        """Fill ``out`` with one draw for each row of ``noise`` ``(batch, noise_size)``, which is used up."""
