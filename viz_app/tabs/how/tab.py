"""How it works: the method step by step, on a small grid, for the current model."""

from viz_app.browser.element import box
from viz_app.components import bound
from viz_app.components.context import Context
from viz_app.components.stage import Stage
from viz_app.components.widgets import Choice, button, paragraph, text
from viz_app.display.formulas import model_card
from viz_app.serving.jobs import Job
from viz_app.state.settings import RUN
from viz_app.tabs.base import Tab

from .step import Step, Subject
from .steps import STEPS


class HowItWorks(Tab):
    key = "how"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        self._activity = self.activity("step", grace=0.5, quiet=False)
        self._stage = Stage(settings, "view", saves=True)
        self._stage.element.children.append(self._activity.element)
        self._words, self._card, self._note = text(classes="prose"), text(), text()
        self._options = {key: bound.checkbox(context, key) for step in STEPS.values() for key in step.options}
        labels = {key: f"{number} {step.label}" for number, (key, step) in enumerate(STEPS.items(), 1)}
        self._switch = Choice(
            "segments", "Step", labels, lambda key: settings.apply(step=key), classes="steps", key="step"
        )
        following = button(
            "Next step", self._next, "Goes on to the next step of the method.", "primary", key="next-step"
        )
        notes = box("notes", self._words, self._note, *self._options.values(), self._card, box("row", following))
        self.element.children = [
            box("card stage", box("toolbar", self._switch), self._stage.element),
            box("card side", notes),
        ]
        self.while_open((*RUN, "step", *self._options, "colours"), self._start)

    def _next(self) -> None:
        keys = list(STEPS)
        self.settings.how.step = keys[(keys.index(self.settings.how.step) + 1) % len(keys)]

    def _start(self) -> None:
        settings = self.settings
        if settings.how.step not in STEPS:
            settings.how.step = next(iter(STEPS))
            self.context.alerts.set("link", f"The link's step is not one of {', '.join(STEPS)}.")
            return
        self._switch.choose(settings.how.step)
        step = STEPS[settings.how.step]
        subject = Subject(settings.simulation.run(), settings.main.map.colours, settings.how.gaussian)

        def work(job: Job) -> None:
            ready = step(subject)
            job.show(self._show, ready, model_card(ready.stand_in or subject.run.model))

        self._activity.submit(work)

    def _show(self, step: Step, card: str) -> None:
        self._words.set(html=f"<h2>{step.heading}</h2>" + "".join(map(paragraph, step.paragraphs)))
        self._note.set(html=paragraph(step.note, "notice"), hidden=not step.note)
        self._card.set(html=card)
        for key, checkbox in self._options.items():
            checkbox.show(key in step.options)
        self._activity.fresh(*self._stage.show(step.draw))
