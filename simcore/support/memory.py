"""The memory budget, and the refusal of work that would pass it."""

import os
import re
from collections.abc import Callable
from decimal import ROUND_CEILING, Context, Decimal

from . import checks
from .errors import MemoryBudgetError

BUDGET_VARIABLE = "SPHEREFIELDS_MEMORY_BUDGET"
DEFAULT_BUDGET = 5 * 10**9
Budget = float | str | None
#: The bytes of one real and of one complex number.
REAL, COMPLEX = 8, 16
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_UNITS |= {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}


def memory_budget(budget: Budget = None) -> int:
    """The budget in bytes: ``budget`` if given, else ``SPHEREFIELDS_MEMORY_BUDGET``, else 5 GB.

    >>> memory_budget("1.5 GB")
    1500000000
    """
    name = "memory_budget"
    if budget is None:
        name, budget = BUDGET_VARIABLE, os.environ.get(BUDGET_VARIABLE) or DEFAULT_BUDGET
    if isinstance(budget, str):
        match = re.fullmatch(r"\s*(\d+\.?\d*(?:e\d+)?)\s*([kmgt]i?)?b?\s*", budget.lower())
        if not match:
            raise checks.refusal(name, budget, "a size such as 500MB or 8GB")
        budget = float(match[1]) * _UNITS[match[2] or ""]
    return round(checks.real(name, budget, checks.POSITIVE))


def rounded_up(count: int) -> int:
    """To the three digits that a message gives, so that the figure in a refusal is enough."""
    return int(Context(prec=3, rounding=ROUND_CEILING).create_decimal(int(count)))


def format_bytes(count: float) -> str:
    unit = next((unit for unit in "tgmk" if count >= _UNITS[unit]), "")
    return f"{Decimal(int(count)) / _UNITS[unit]:.3g} {unit.upper().replace('K', 'k')}B"


def require_memory(needed: int, budget: Budget, what: str, remedy: str) -> None:
    """Refuse ``what`` if it needs more than the budget. ``remedy`` says what to lower."""
    allowed = memory_budget(budget)
    if needed > allowed:
        raise MemoryBudgetError(
            f"{what} needs about {format_bytes(rounded_up(needed))}, but the memory budget is {format_bytes(allowed)}. "
            f"{remedy}, or raise the budget ({BUDGET_VARIABLE}).",
            rounded_up(needed),
        )


def require_all(*stages: Callable[[], object]) -> None:
    """Call the checks of stages that follow each other. Of those that refuse, the one that needs most is heard."""
    refusals = []
    for check in stages:
        try:
            check()
        except MemoryBudgetError as refusal:
            refusals.append(refusal)
    if refusals:
        raise max(refusals, key=lambda refusal: refusal.needed)
