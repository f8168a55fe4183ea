"""Parameters that families on the sphere and on sphere × time have in common."""

from simcore.support.checks import Interval

from .parameters import parameter

UP_TO_1, UP_TO_2 = Interval(0, 1, "(]"), Interval(0, 2, "(]")


def roughness(default: float, symbol: str, *, valid: Interval, chordal: Interval | None = None) -> float:
    help = "How fast correlation drops at short distances: low values are rough, high values smooth."
    return parameter(default, f"Smoothness {symbol}", help, slider=(0.05, 2), valid=valid, chordal=chordal)


def concentration(default: float) -> float:
    help = "How much variance lies in fine detail: values near 1 give small features."
    return parameter(default, "Concentration δ", help, slider=(0.01, 0.99), valid=Interval(0, 1))


def decay(default: float, symbol: str) -> float:
    help = "How quickly correlation dies away at long distances: low values link far-apart places."
    return parameter(default, f"Decay {symbol}", help, slider=(0.05, 10), log=True)
