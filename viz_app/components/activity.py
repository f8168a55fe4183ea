"""Work as the user sees it: a status line, progress with the time left and Cancel, and old pictures marked so."""

import math
from collections.abc import Callable

from viz_app.browser.element import Element, box
from viz_app.serving.jobs import Headway, Job, Runner

from .charts import Chart
from .context import Context
from .widgets import button, text

#: Seconds of work, and the share done, before the time left is estimated.
_ESTIMATE_AFTER, _ESTIMATE_FROM = 1.5, 0.02


class Frame(Element):
    """Holds a picture, and can mark it as not belonging to the controls."""

    def __init__(self, *content: Element) -> None:
        self._mark = Element("span", text="Old picture", classes="mark", hidden=True)
        legends = [one.legend for one in content if isinstance(one, Chart)]
        super().__init__("div", self._mark, *content, *legends, classes="frame")
        #: Whether anything has been shown in it yet.
        self.filled = False

    def mark_old(self, old: bool) -> None:
        self._mark.show(old and self.filled)
        self.set(classes="frame old" if old and self.filled else "frame")


def time_left(headway: Headway) -> str:
    if headway.seconds < _ESTIMATE_AFTER:
        return ""
    if headway.done < _ESTIMATE_FROM:
        return "time left not known yet"
    seconds = math.ceil(headway.seconds * (1 - headway.done) / headway.done)
    return f"about {max(seconds, 1)} s left" if seconds < 100 else f"about {round(seconds / 60)} min left"


class Activity:
    """Runs one job at a time, of which the latest wins. Its errors go to the alerts under ``source``.

    Every frame that it has ever made :meth:`fresh` is marked old while a job is slow, and after one fails or is
    cancelled, until a job makes it fresh again. A ``quiet`` activity takes no room while it has nothing to say.
    """

    def __init__(
        self,
        context: Context,
        source: str,
        *,
        doing: str = "Working",
        grace: float = 0.0,
        quiet: bool = True,
        on_error: Callable[[Exception | None], None] | None = None,
    ) -> None:
        self._alerts, self._source, self._doing, self._quiet = context.alerts, source, doing, quiet
        self._on_error = on_error or context.alerts.reporter(source)
        self._runner = Runner(context.session, self._ended, self._progress, grace)
        self._frames: set[Frame] = set()
        self._outdated: set[Frame] = set()
        self._said, self._again = "", lambda: None
        self._bar = Element("progress", aria_label=doing, hidden=True)
        self._status = text(classes="status")
        self._button = button("Cancel", self._cancel_or_repeat, hidden=True)
        self.element = box("activity", self._bar, self._status, self._button, hidden=quiet)
        self.busy = False

    def submit(self, work: Callable[[Job], None], *, long: bool = False) -> None:
        self.busy, self._outdated = True, set(self._frames)
        self._again = lambda: self.submit(work, long=long)
        self._runner.submit(work, long=long)

    def adopt(self, *frames: Frame) -> None:
        """These frames show an earlier job's result."""
        self._frames.update(frames)
        self._outdated.update(frames)
        for frame in frames:
            frame.filled = True

    def watch_over(self, *frames: Frame) -> None:
        """From now on, only these depend on this work."""
        self._frames = set(frames)

    def fresh(self, *frames: Frame) -> None:
        """These frames now show the running job's result."""
        self._frames.update(frames)
        self._outdated.difference_update(frames)
        for frame in frames:
            frame.filled = True
            frame.mark_old(False)

    def say(self, markup: str) -> None:
        """What the status line shows when no work does."""
        self._said = markup
        if self._bar.props["hidden"]:
            self._show(markup)

    def stop(self) -> None:
        """Drop the work and its error without a word, as when they are no longer about what is shown."""
        self._runner.cancel()
        self._alerts.clear(self._source)
        self.busy = False
        self._show(self._said)

    def _show(self, markup: str, done: float | None = None, action: str = "") -> None:
        self._status.set(html=markup)
        self._bar.set(hidden=done is None, value=done or None)
        self._button.set(text=action, hidden=not action)
        self.element.show(markup or not self._quiet)

    def _mark_outdated(self) -> None:
        for frame in self._outdated:
            frame.mark_old(True)

    def _progress(self, headway: Headway) -> None:
        self._mark_outdated()
        words = filter(None, [f"{self._doing}… {headway.done:.0%}", time_left(headway)])
        self._show(" · ".join(words), round(headway.done, 3), "Cancel")

    def _ended(self, error: Exception | None) -> None:
        self.busy = False
        if error and self._outdated:
            self._mark_outdated()
            self._show("<mark>These settings gave no picture, so this one is old.</mark>")
        else:
            self._show(self._said)
        self._on_error(error)

    def _cancel_or_repeat(self) -> None:
        if self.busy:
            self.stop()
            if self._frames or not self._quiet:
                self._mark_outdated()
                self._show("<mark>Cancelled.</mark>", action="Run again")
        else:
            self._again()
