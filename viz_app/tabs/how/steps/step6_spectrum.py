"""The model's Legendre coefficients, beside those of a function that is no covariance."""

import math

import holoviews as hv
import numpy as np

import simcore as sc
from viz_app.components.charts import bundle, dots, line
from viz_app.components.stage import Stage
from viz_app.display.theme import DRAW, FAINT, PINNED
from viz_app.tabs.how.step import ROUNDING, Step, Subject

_L_MAX = 40
#: The axis of signed coefficients has this many decades on each side of 0.
_DECADES = round(-math.log10(ROUNDING))
_POWERS = {0: "1", 4: "10⁻⁴", 8: "10⁻⁸"}
_TICKS = [
    (0, "0"),
    *(
        (sign * (_DECADES - power), mark + words)
        for power, words in _POWERS.items()
        for sign, mark in ((1, ""), (-1, "−"))
    ),
]
_AROUND = np.linspace(0, 360, 361)


def _signed(shares: np.ndarray) -> np.ndarray:
    """The height on that axis. Rounding is 0."""
    return np.sign(shares) * (_DECADES + np.log10(np.maximum(np.abs(shares), ROUNDING)))


def _signed_layers() -> dict[str, hv.Element]:
    return {
        "zero": line(FAINT, line_width=1),
        "kink": line(PINNED, line_dash="dotted", line_width=1.5),
        "model": dots(DRAW, size=8),
        "gaussian": dots(PINNED, marker="diamond", size=11),
    }


class SpectrumStep(Step):
    key, label = "spectrum", "Spectrum"
    heading = "The angular power spectrum"
    paragraphs = (
        "An isotropic covariance is a sum of Legendre polynomials, C(θ) = Σ bₗ Pₗ(cos θ), and bₗ is the variance in "
        "features about 180°/l across. It is valid on the sphere exactly when no bₗ is negative.",
        "Rough models decay slowly, so a method that stops at some degree loses variance. Circulant embedding does "
        "not.",
    )
    options = ("gaussian",)

    def __init__(self, subject: Subject) -> None:
        isotropic = subject.spatial if isinstance(subject.spatial, sc.IsotropicModel) else None
        model = isotropic or sc.Exponential()
        own = sc.angular_spectrum(model, _L_MAX)
        if isotropic:
            self.note = f"Degrees up to {_L_MAX} hold {own.sum() / model.sill:.1%} of this model's variance."
        else:
            self.stand_in = model
            self.note = "This model is not isotropic, so the plot shows the paper's exponential."
        self._model, self._own, self._gaussian = model, own, None
        if subject.gaussian:
            self._scale = scale = getattr(model, "scale", 2.0)
            self._gaussian = sc.Isotropic(lambda theta: np.exp(-((theta / scale) ** 2)))
            self._other = sc.angular_spectrum(self._gaussian, _L_MAX)

    def draw(self, stage: Stage) -> None:
        if self._gaussian:
            self._compare(stage, self._gaussian)
            return
        sizes = np.where(self._own > ROUNDING * self._own.max(), self._own, np.nan)
        stage.chart(self.key, lambda: {"model": dots(DRAW, size=9)}, logy=True).draw(
            {"model": {"x": np.arange(_L_MAX + 1), "y": sizes}},
            title="Legendre coefficients",
            axes=("Degree l", "bₗ"),
            x=(-1, _L_MAX + 1),
            y=(np.nanmin(sizes) / 3, 3 * np.nanmax(sizes)),
        )

    def _compare(self, stage: Stage, gaussian: sc.IsotropicModel) -> None:
        is_gaussian = isinstance(self._model, sc.PoweredExponential) and self._model.alpha == 2
        labels = {
            "model": "Chordal Gaussian" if is_gaussian else self._model.title,
            "gaussian": "Great-circle Gaussian",
        }
        theta, degrees = np.radians(180 - np.abs(180 - _AROUND)), np.arange(_L_MAX + 1)
        curves = {"model": self._model.covariance(theta) / self._model.sill, "gaussian": gaussian.covariance(theta)}
        ticks = [(0, "0°"), (90, "90°"), (180, "Antipode"), (270, "90°"), (360, "0°")]
        stage.chart(
            "function", lambda: {"model": line(DRAW), "gaussian": line(PINNED, line_width=3.5)}, xticks=ticks
        ).draw(
            {name: {"x": _AROUND, "y": curve} for name, curve in curves.items()},
            title="Once around the sphere",
            axes=("Distance θ", "Correlation"),
            x=(0, 360),
            y=(min(0, curves["model"].min()), 1.05),
            labels=labels,
        )
        # A kink at the antipode, with this slope on each side, adds ∓ slope / (l + ½)² to the coefficients by turns.
        slope = 2 * np.pi / self._scale**2 * curves["gaussian"][180]
        kink = _signed(slope / (degrees[1:] + 0.5) ** 2)
        stage.chart("signed", _signed_layers, yticks=_TICKS).draw(
            {
                "zero": {"x": [-1, _L_MAX + 1], "y": [0, 0]},
                "kink": bundle(degrees[1:], np.array([kink, -kink])),
                "model": {"x": degrees, "y": _signed(self._own / self._model.sill)},
                "gaussian": {"x": degrees, "y": _signed(self._other)},
            },
            title="Legendre coefficients",
            axes=("Degree l", "bₗ"),
            x=(-1, _L_MAX + 1),
            y=(-_DECADES - 1, _DECADES + 1),
            labels={"kink": "What the Gaussian's kink adds"},
        )
