"""How a piece of work may run: on how many threads, in how much memory, and who hears of its progress."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from .memory import Budget, memory_budget, require_memory, rounded_up
from .parallel import Progress, parallel_map, span, thread_count

T = TypeVar("T")
R = TypeVar("R")
#: A need past this many bytes is stated as it is: to plan for such a budget would itself take long.
_BEYOND_REACH = 10**11


@dataclass(frozen=True)
class Work:
    """A public function's ``threads``, ``memory_budget`` and ``progress``, to hand on as one.

    Each is checked only when it is used, and None stands for its default. An object that outlives the call keeps
    :meth:`quiet`: a caller's callback may not pickle, and may hold on to much memory.

    >>> Work(progress=print).part(0.5, 1).report(0.5)
    0.75
    """

    threads: int | None = None
    budget: Budget = None
    progress: Progress = None

    @property
    def n_threads(self) -> int:
        return thread_count(self.threads)

    @property
    def allowed_bytes(self) -> int:
        return memory_budget(self.budget)

    def reporting_to(self, progress: Progress) -> "Work":
        return Work(self.threads, self.budget, progress)

    def quiet(self) -> "Work":
        """The same limits, with no progress reported."""
        return self.reporting_to(None)

    def part(self, start: float, stop: float) -> "Work":
        """For the stage that takes this work from the fraction ``start`` to ``stop``."""
        return self.reporting_to(span(self.progress, start, stop))

    def report(self, done: float) -> None:
        """Tell the fraction done. The callback may raise, to stop the work."""
        if self.progress:
            self.progress(done)

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """``[function(item) for item in items]`` on the threads, reporting after each item."""
        return parallel_map(function, items, self.threads, self.progress)

    def require(self, needed: int, what: str, remedy: str) -> None:
        """Refuse ``what`` if it needs more bytes than the budget. ``remedy`` says what to lower."""
        require_memory(needed, self.budget, what, remedy)

    def require_for(self, needs: Callable[["Work"], int], what: str, remedy: str) -> None:
        """The same where the method, and so the need, depends on the budget. The figure given is then enough."""
        trial, needed = self, needs(self)
        while trial.allowed_bytes < needed < _BEYOND_REACH:
            trial = Work(self.threads, rounded_up(needed))
            needed = needs(trial)
        self.require(max(needed, trial.allowed_bytes), what, remedy)
