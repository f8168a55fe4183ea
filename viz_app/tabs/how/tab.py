"""How it works: the method step by step, on a small grid, for the current model."""

import panel as pn

from viz_app.components import widgets as w
from viz_app.display.formulas import model_card
from viz_app.serving.jobs import Job
from viz_app.state.settings import RUN
from viz_app.tabs.base import Context, Tab

from .stage import Stage
from .step import Step, Subject
from .steps import STEPS


class HowItWorks(Tab):
    key = "how"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings = self.settings
        if settings.how.step not in STEPS:
            self.alerts.set("link", f"The link's step was replaced by the first: it must be one of {', '.join(STEPS)}.")
            settings.how.step = next(iter(STEPS))
        self._runner = self.runner("step", grace=0.5)
        self._stage = Stage(settings)
        self._words, self._card, self._note = w.text(style="prose"), w.text(), w.text()
        self._options = {key: w.checkbox(settings, key) for step in STEPS.values() for key in step.options}
        labels = {f"{number} {step.label}": key for number, (key, step) in enumerate(STEPS.items(), 1)}
        self._switch = pn.widgets.RadioButtonGroup(options=labels, value=settings.how.step, **w.styled())
        self._switch.param.watch(lambda event: settings.apply(step=event.new), "value")
        following = w.button("Next step", self._next, "Goes on to the next step of the method.", "primary", width=110)
        self.layout = w.row(
            w.column(self._switch, self._stage.layout, style="card", sizing_mode="stretch_both"),
            w.column(
                self._words,
                self._note,
                *self._options.values(),
                self._card,
                following,
                style="card aside",
                sizing_mode="stretch_height",
                styles={"gap": "14px"},
            ),
            style="tab",
            sizing_mode="stretch_both",
        )
        self.while_open((*RUN, "step", *self._options, "colours"), self._start)

    def _next(self) -> None:
        keys = list(STEPS)
        self.settings.how.step = keys[(keys.index(self.settings.how.step) + 1) % len(keys)]

    def _start(self) -> None:
        settings = self.settings
        self._switch.value = settings.how.step
        step = STEPS[settings.how.step]
        subject = Subject(settings.simulation.run(), settings.map.colours, settings.how.gaussian)

        def work(job: Job) -> None:
            job.show(self._show, step(subject), model_card(subject.run.model))

        self._runner.submit(work)

    def _show(self, step: Step, card: str) -> None:
        self._words.object = f"<h2>{step.heading}</h2>" + "".join(map(w.paragraph, step.paragraphs))
        self._note.param.update(object=w.paragraph(step.note, "notice"), visible=bool(step.note))
        self._card.object = card
        for key, checkbox in self._options.items():
            checkbox.visible = key in step.options
        self._stage.show(step.draw)
