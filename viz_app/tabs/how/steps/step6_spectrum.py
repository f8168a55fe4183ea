"""The model's Legendre coefficients, beside those of a function that is no covariance."""

import holoviews as hv
import numpy as np

import simcore as sc
from viz_app.components.charts import dots
from viz_app.components.stage import Stage
from viz_app.display.theme import DRAW, FAINT, PINNED
from viz_app.tabs.how.step import ROUNDING, Step, Subject

_L_MAX = 40
_LABELS = {
    "model": "This model",
    "positive": "Great-circle Gaussian: bₗ > 0",
    "negative": "Great-circle Gaussian: bₗ < 0",
}


def _layers() -> dict[str, hv.Element]:
    return {
        "positive": dots(FAINT, marker="triangle", size=11),
        "negative": dots(PINNED, marker="inverted_triangle", size=13),
        "model": dots(DRAW, size=9),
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
        sizes = {"model": own}
        if subject.gaussian:
            scale = getattr(model, "scale", 2.0)
            gaussian = sc.Isotropic(lambda theta: np.exp(-((theta / scale) ** 2)), variance=model.variance)
            other = sc.angular_spectrum(gaussian, _L_MAX)
            sizes |= {"positive": other, "negative": -other}
        #: By layer and degree, with NaN where there is nothing to plot.
        self.sizes = {name: np.where(size > ROUNDING * own.max(), size, np.nan) for name, size in sizes.items()}

    def draw(self, stage: Stage) -> None:
        highest = np.nanmax(self.sizes["model"])
        lowest = min(np.nanmin(size, initial=highest) for size in self.sizes.values())
        stage.chart(self.key, _layers, legend="top_right", logy=True).draw(
            {name: {"x": np.arange(_L_MAX + 1), "y": size} for name, size in self.sizes.items()},
            title="Legendre coefficients",
            axes=("Degree l", "|bₗ|"),
            x=(-1, _L_MAX + 1),
            y=(lowest / 3, 3 * highest),
            labels=_LABELS,
        )
