"""The errors and warnings that simcore raises. Every error is a ``ValueError``."""


class InputError(ValueError):
    """An argument or a file is not acceptable. The message says which, and what is allowed."""


class MemoryBudgetError(InputError):
    """A request needs more memory than the budget allows. Raised before any is taken."""


class NotPositiveDefiniteError(InputError):
    """A function is not a covariance on the grid. ``min_eigenvalue`` is the most negative eigenvalue."""

    def __init__(self, message: str, min_eigenvalue: float = float("nan")) -> None:
        super().__init__(message)
        self.min_eigenvalue = min_eigenvalue


class EmbeddingWarning(UserWarning):
    """The time embedding is not positive semi-definite, so the fields are approximate."""
