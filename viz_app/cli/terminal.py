"""Living in a terminal or a pipe: any encoding, and signals that end the process."""

import codecs
import io
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

_SPELT = {"−": "-", "∞": "inf", "ₗ": "_l", "₊": "+", "≥": ">=", "≤": "<=", "²": "^2", "×": "x", "·": "*", "°": " deg"}
_HANDLER = "spherefields-spell-out"
_interrupted = threading.Event()


def _spelt(letter: str) -> str:
    if unicodedata.name(letter, "").startswith("GREEK"):
        return unicodedata.name(letter).split()[-1].lower()
    return _SPELT.get(letter, letter.encode("ascii", "backslashreplace").decode())


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def print_anything() -> None:
    """What the output's encoding lacks is spelt out, as θ is "theta"."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _interrupt(number: int, frame: object) -> None:
    _interrupted.set()
    raise KeyboardInterrupt


def stop_if_interrupted() -> None:
    """A signal's own exception is lost if it lands in a finaliser, or in a library's bare ``except``."""
    if _interrupted.is_set():
        raise KeyboardInterrupt


@contextmanager
def signals_unwind() -> Iterator[None]:
    """A polite kill or a closed terminal acts like Ctrl-C, so that partial files are removed. nohup is respected."""
    known = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    heeded = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, _interrupt) for number in heeded}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        _interrupted.clear()
