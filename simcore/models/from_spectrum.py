"""A model given by its Legendre coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from simcore.support import checks
from simcore.support.checks import Array

from .base_sphere import IsotropicModel

MAX_DEGREE = 10_000
#: The series is evaluated by Taylor's formula from this many nodes a degree, with this many terms: good to rounding.
_NODES_PER_DEGREE, _TERMS = 32, 9


@dataclass(frozen=True)
class FromSpectrum(IsotropicModel):
    """C = Σ bₗ Pₗ(cos θ), with ``power`` = b₀, b₁, … It is the inverse of :func:`angular_spectrum`.

    bₗ is the variance that degree l carries. From a power per harmonic Cₗ, as healpy has it, bₗ = (2l + 1) Cₗ / 4π.

    >>> float(FromSpectrum([0.5, 0.5]).covariance(np.pi / 2).round(12))
    0.5
    """

    name, title = "from-spectrum", "From a spectrum"
    formula = r"C = \sigma^2 \sum_l b_l\, P_l(\cos\theta)"
    citation = "Schoenberg (1942), Duke Mathematical Journal 9, 96–108"
    #: Kept as a tuple. Numbers joined by commas are taken too, which is how links and files hold them.
    power: ArrayLike = (1.0,)

    def __post_init__(self) -> None:
        try:
            given = [float(word) for word in self.power.split(",")] if isinstance(self.power, str) else self.power
        except ValueError:
            raise checks.refusal("power", self.power, "numbers joined by commas") from None
        power = checks.real_array("power", given)
        if power.ndim != 1 or not 1 <= len(power) <= MAX_DEGREE + 1:
            raise checks.refusal("power", self.power, f"a list of 1 to {MAX_DEGREE + 1:,} coefficients")
        # A spectrum that was computed may dip below zero by rounding.
        bad = np.flatnonzero(~np.isfinite(power) | (power < -1e-12 * np.abs(np.nan_to_num(power, posinf=0)).max()))
        if bad.size:
            raise checks.refusal(f"power[{bad[0]}]", power[bad[0]], "finite and not negative, since it is a variance")
        if not power.max() > 0:
            raise checks.refusal("power", self.power, "positive at some degree")
        object.__setattr__(self, "power", tuple(np.maximum(power, 0).tolist()))
        super().__post_init__()

    @cached_property
    def _taylor(self) -> Array:
        """``(terms, nodes + 1)``: the scaled derivatives in θ at evenly spaced nodes.

        Pₗ(cos θ) = Σₖ gₖ gₗ₋ₖ cos((l − 2k) θ), with all g positive. As a cosine series the sum keeps its digits near
        θ = 0, which a recurrence in cos θ does not, and one FFT gives it at every node.
        """
        power = np.asarray(self.power)
        degrees = np.arange(len(power))
        g = np.cumprod(np.append(1, 1 - 0.5 / degrees[1:]))
        series = np.zeros(len(power))
        for k in range((len(power) + 1) // 2):
            series[: len(power) - 2 * k] += g[k] * g[k : len(power) - k] * power[2 * k :]
        nodes = fft.next_fast_len(_NODES_PER_DEGREE * len(power), real=True)
        terms, spectrum = [], series.astype(complex)
        for order in range(1, _TERMS + 1):
            terms.append(fft.irfft(spectrum, 2 * nodes, norm="forward")[: nodes + 1])
            spectrum = spectrum * (1j * np.pi / nodes * degrees) / order
        return np.array(terms)

    def kernel(self, theta: Array) -> Array:
        place = np.asarray(theta) * ((self._taylor.shape[1] - 1) / np.pi)
        node = np.rint(place).astype(np.intp)
        total = self._taylor[-1].take(node, mode="clip")
        for term in self._taylor[-2::-1]:
            total = total * (place - node) + term.take(node, mode="clip")
        return total
