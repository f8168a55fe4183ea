"""What "exact" means, and the report of how well a simulator realises its model."""

from dataclasses import dataclass

#: "Exact" means that no realised covariance is further than this, times the variance, from the model's.
EXACT = 1e-9


@dataclass(frozen=True)
class Embedding:
    """How well a simulator realises its model.

    ``max_error`` is the largest |realised − model| covariance on the simulated grid, and ``exact`` says
    that it is within 1e-9 of the variance. ``min_eigenvalue`` is the most negative eigenvalue that had to be
    dropped, or 0. Where time is not wrapped at all, ``kappa`` is 1.
    """

    kappa: int
    exact: bool
    max_error: float
    blended: bool = False
    min_eigenvalue: float = 0.0

    def __str__(self) -> str:
        return "exact" if self.exact else f"approximate: covariances are off by up to {self.max_error:.2g}"
