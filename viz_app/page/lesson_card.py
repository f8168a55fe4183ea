"""The open lesson: its words, its question, the way on and back, and which controls it leaves in view."""

import functools

from viz_app.browser.element import Element, box
from viz_app.components.context import Context
from viz_app.components.widgets import button, paragraph, text
from viz_app.state.lessons import LESSONS, Lesson, ask, start_lesson

_KEYS = list(LESSONS)


def _focus_on(controls: tuple[str, ...], highlighted: bool) -> str:
    """A style sheet that hides all other controls, wherever and whenever they appear."""
    wanted = [f'[data-key="{key}"]' for key in controls]
    rules = f".in-lesson .scrolls [data-key]:not({', '.join(wanted)}) {{ display: none }}"
    return f"{rules} .in-lesson {wanted[0]} {{ box-shadow: var(--highlight) }}" if highlighted else rules


class LessonCard:
    def __init__(self, context: Context) -> None:
        self._settings = settings = context.settings
        self._style, self._words, self._reason = Element("style"), text(), text(aria_live="polite")
        self._answers = box("group answers")
        self._back = Element("slide-button", on_event=lambda _: self._go_back(), text="Back", keys="ArrowLeft PageUp")
        self._next = Element(
            "slide-button", on_event=lambda _: self._go_on(), classes="primary", keys="ArrowRight PageDown"
        )
        close = button("Close", self._close, "Ends the lesson, keeps its settings, and shows all controls again.")
        buttons = box("row even", self._back, self._next, close)
        self.element = box("lesson needs-server", self._style, self._words, self._answers, self._reason, buttons)
        settings.watch(("lesson", "asking", "answer"), self._show)

    def _close(self) -> None:
        self._settings.apply(lesson="", asking=False, answer=None)

    def _go_back(self) -> None:
        options = self._settings.page
        if options.lesson:
            back = 0 if options.asking else 1
            start_lesson(self._settings, _KEYS[max(_KEYS.index(options.lesson) - back, 0)])

    def _go_on(self) -> None:
        options = self._settings.page
        if not options.lesson:  # a clicker can be quicker than the page
            return
        if not options.asking:
            ask(self._settings, options.lesson)
        elif options.answer is None:
            ask(self._settings, options.lesson, len(LESSONS[options.lesson].question.options))
        elif options.lesson == _KEYS[-1]:
            self._close()
        else:
            start_lesson(self._settings, _KEYS[_KEYS.index(options.lesson) + 1])

    def _show(self) -> None:
        options = self._settings.page
        self.element.show(options.lesson)
        if not options.lesson:
            return
        lesson = LESSONS[options.lesson]
        place = paragraph(f"Lesson {_KEYS.index(options.lesson) + 1} of {len(_KEYS)}", "muted")
        if options.asking:
            body = f"<p><b>Predict:</b> {lesson.question.prompt}</p>"
        else:
            body = f"<p>{lesson.text}</p><p><b>Try it:</b> {lesson.task}</p>"
        self._words.set(html=f"{place}<h2>{lesson.title}</h2>{body}")
        self._style.set(text=_focus_on(lesson.controls, highlighted=not options.asking))
        self._back.set(disabled=options.lesson == _KEYS[0] and not options.asking)
        onward = "Finish" if options.lesson == _KEYS[-1] and options.asking else "Next"
        self._next.set(text="Answer" if options.asking and options.answer is None else onward)
        self._show_question(lesson)

    def _show_question(self, lesson: Lesson) -> None:
        options, question = self._settings.page, lesson.question
        if [one.props["text"] for one in self._answers.children] != list(question.options):
            self._answers.children = [
                button(words, functools.partial(self._answer, index)) for index, words in enumerate(question.options)
            ]
        for index, one in enumerate(self._answers.children):
            one.set(aria_pressed="true" if index == options.answer else "false")
        self._answers.show(options.asking)
        if options.answer is None or not options.asking:
            self._reason.set(html="")
        else:
            right = question.options[question.right]
            verdict = "Right." if options.answer == question.right else f"The answer is “{right}”."
            self._reason.set(html=f"<p><b>{verdict}</b> {question.reason}</p>")

    def _answer(self, index: int) -> None:
        ask(self._settings, self._settings.page.lesson, index)
