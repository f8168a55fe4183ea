"""What ``help()`` shows of the public names."""

import inspect
from collections.abc import Iterable
from typing import Any


def _drop_annotations(function: Any) -> None:
    signature = inspect.signature(function)
    plain = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
    function.__signature__ = signature.replace(parameters=plain, return_annotation=signature.empty)


def shorten_signatures(things: Iterable[object]) -> None:
    """Show these functions, and these classes' own methods, without their annotations. Type checkers still see them.

    Spelt out, NumPy's types alone take hundreds of characters. The docstrings say what each argument takes.
    """
    for thing in things:
        home = getattr(thing, "__module__", "").partition(".")[0]
        bases = [base for base in getattr(thing, "__mro__", ()) if base.__module__.partition(".")[0] == home]
        for member in [thing, *(one for base in bases for one in vars(base).values())]:
            if inspect.isfunction(function := getattr(member, "__func__", member)):
                _drop_annotations(function)
