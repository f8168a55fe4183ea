"""The errors and warnings that simcore raises. Every error is a ``ValueError``."""

from .provenance import Reading

_LISTED_CHOICES = 12


class InputError(ValueError):
    """An argument or a file is not acceptable. The message says which, and what is allowed."""

    #: If it comes from reading a file: what had been decided by then, and the file's first rows.
    reading: Reading | None = None


class MemoryBudgetError(InputError):
    """A request needs more memory than the budget allows. It is raised before any is taken.

    The ``message`` says what to lower. ``needed`` is a budget in bytes that admits the request, or 0 if none would.
    """

    def __init__(self, message: str, needed: int = 0) -> None:
        super().__init__(message)
        self.needed = needed


class NoRecordError(InputError):
    """A file is not one that spherefields wrote, so it may be anyone's data."""


class NotPositiveDefiniteError(InputError):
    """A function is not a covariance on the grid, as the ``message`` says. ``min_eigenvalue`` is the most negative."""

    def __init__(self, message: str, min_eigenvalue: float = float("nan")) -> None:
        super().__init__(message)
        self.min_eigenvalue = min_eigenvalue


class EmbeddingWarning(UserWarning):
    """The fields are approximate, as when the time embedding is not positive semi-definite."""


class DataNotice(UserWarning):
    """Observations were merged or left out, something about them was assumed, or they do not suit the mean."""


class SingularCovarianceError(InputError):
    """A covariance matrix cannot be inverted in double precision. It says ``where``, and suggests a nugget for the
    ``variance``.
    """

    def __init__(self, where: str, variance: float = 1.0) -> None:
        super().__init__(where, variance)

    def __str__(self) -> str:
        return (
            f"the model's covariance matrix is numerically singular {self.args[0]}: add a small nugget, "
            f"such as nugget={1e-6 * self.args[1]:.1g}, or use a rougher model"
        )


class ConvergenceError(InputError):
    """An iterative solve did not reach its tolerance."""


class AmbiguousInputError(InputError):
    """A file can be read in several ways, for the reason in ``cause``. Pass the keyword ``option`` with one of
    ``choices``.

    For "select", pass ``{dimension: choice}``, or the choice's index. ``dimension`` is None for any other option.
    """

    def __init__(self, cause: str, option: str, choices: list[str], dimension: str | None = None) -> None:
        super().__init__(cause, option, choices, dimension)
        self.cause, self.option, self.choices, self.dimension = cause, option, choices, dimension

    @property
    def listed_choices(self) -> str:
        """The first few choices, as text for a message."""
        listed = ", ".join(map(repr, self.choices[:_LISTED_CHOICES]))
        return f"{listed}, …" if len(self.choices) > _LISTED_CHOICES else listed

    def __str__(self) -> str:
        how = f"select={{{self.dimension!r}: index or label}}" if self.dimension else f"{self.option}="
        return f"{self.cause}: choose with {how} among {self.listed_choices}"
