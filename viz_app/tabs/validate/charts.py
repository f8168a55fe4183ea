"""The plots of the Validate tab. Each keeps the numbers behind it in ``table``."""

from typing import Any

import numpy as np

import simcore as sc
from viz_app.components.charts import Chart, band, band_data, bundle, ceiling, dots, heatmap, line
from viz_app.components.variogram_chart import PAIR_TOOLTIPS
from viz_app.display.theme import DRAW, FAINT, PINNED, THIRD
from viz_app.display.variograms import distance_label
from viz_app.maps.colours import palette
from viz_app.state.choices import UNITS
from viz_app.state.settings import Settings

from .study import Comparison, Curves, Study

#: More grey curves than this only make a solid grey, and slow the browser. The CSV has them all.
_MAX_GREY = 300
_METHODS = {
    "circulant": ("Circulant", DRAW, "circle"),
    "cholesky": ("Cholesky", PINNED, "square"),
    "eigen": ("Eigen", THIRD, "triangle"),
}


class StudyChart(Chart):
    def __init__(self, settings: Settings, layers: dict[str, Any], **options: Any) -> None:
        super().__init__(settings, layers, **options)
        self.table: dict[str, Any] = {}


class CurvesChart(StudyChart):
    def __init__(self, settings: Settings) -> None:
        layers = {"draws": line(FAINT, line_width=1, alpha=0.45), "ink": line(FAINT), "mean": dots(DRAW)}
        super().__init__(settings, layers, hover=("mean",), tooltips=PAIR_TOOLTIPS)

    def plot(self, curves: Curves, title: str, units: str | None) -> None:
        """``units`` is None for the margin in time."""
        factor, margin = UNITS[units].per_radian if units else 1.0, curves.margin
        self.table = curves.table("distance_radians" if units else "time_lag")
        self.draw(
            {
                "draws": bundle(factor * margin.x, curves.curves[:_MAX_GREY]),
                "ink": {"x": factor * margin.model_x, "y": margin.model_gamma},
                "mean": {"x": factor * margin.x, "y": margin.gamma, "pairs": margin.pairs.astype(float)},
            },
            title=title,
            axes=(distance_label(units) if units else "Time lag u", "γ"),
            x=(0, 1.02 * factor * margin.model_x[-1]),
            y=(0, ceiling(2.2 * margin.model_gamma)),
            labels={"draws": f"{len(curves.curves):,} draws", "mean": "Their mean", "ink": "Model"},
        )


class ResidualChart(StudyChart):
    def __init__(self, settings: Settings) -> None:
        layers = {
            "band": band(FAINT, line_alpha=0, fill_alpha=0.3),
            "ink": line(FAINT, line_width=1),
            "mean": dots(DRAW),
        }
        super().__init__(settings, layers, hover=("mean",), tooltips=PAIR_TOOLTIPS)

    def plot(self, study: Study, units: str) -> None:
        curves, factor = study.space, UNITS[units].per_radian
        x, error = factor * curves.margin.x, 2 * curves.standard_error
        self.table = {
            key: value for key, value in curves.table("distance_radians").items() if not key.startswith("draw")
        }
        limit = ceiling(1.3 * error, np.abs(curves.residual))
        self.draw(
            {
                "band": band_data(x, -error, error),
                "ink": {"x": [0, factor * study.bins.reach], "y": [0, 0]},
                "mean": {"x": x, "y": curves.residual, "pairs": curves.margin.pairs.astype(float)},
            },
            title="Mean minus expected value",
            axes=(distance_label(units), "Residual"),
            x=(0, 1.02 * factor * study.bins.reach),
            y=(-limit, limit),
            labels={"band": "± 2 standard errors"},
        )


class EnvelopeChart(StudyChart):
    def __init__(self, settings: Settings) -> None:
        layers = {
            "circulant": band(DRAW, line_width=2),
            "dense": band(PINNED, line_width=2, line_dash="dashed"),
            "ink": line(FAINT),
        }
        super().__init__(settings, layers)

    def plot(self, study: Study, comparison: Comparison | None, units: str) -> None:
        margin, factor, envelopes = (
            study.space.margin,
            UNITS[units].per_radian,
            comparison.envelopes if comparison else {},
        )
        self.table = {"distance_radians": margin.x, "pairs": margin.pairs, "expected": study.space.expected}
        data = {"ink": {"x": factor * margin.model_x, "y": margin.model_gamma}}
        for name, envelope in envelopes.items():
            self.table |= {f"{name}_low": envelope.low, f"{name}_high": envelope.high}
            data[name] = band_data(factor * margin.x, envelope.low, envelope.high)
        self.draw(
            data,
            title="Envelopes of 95% of these draws",
            axes=(distance_label(units), "γ"),
            x=(0, 1.02 * factor * study.bins.reach),
            y=(0, ceiling(2.2 * margin.model_gamma, *(envelope.high for envelope in envelopes.values()))),
            labels={"circulant": "Circulant", "dense": "Dense Cholesky", "ink": "Model"},
        )


class SurfaceChart(StudyChart):
    def __init__(self, settings: Settings) -> None:
        tooltips = {"residual": "@image{0.0000}", "pairs": "@pairs{0,0}"}
        super().__init__(settings, {"image": heatmap(palette("vik"))}, hover=("image",), tooltips=tooltips)

    def plot(self, study: Study, units: str) -> None:
        assert study.surface is not None and study.surface_pairs is not None
        lags, x = np.meshgrid(study.lags, study.space.margin.x, indexing="ij")
        self.table = {"time_lag": lags.ravel(), "distance_radians": x.ravel()}
        self.table |= {"pairs": study.surface_pairs.ravel(), "residual": study.surface.ravel()}
        half = (study.lags[1] if len(study.lags) > 1 else study.run.time_step) / 2
        self.draw_image(
            study.surface,
            title="Mean minus expected value",
            axes=(distance_label(units), "Time lag u"),
            x=(0, UNITS[units].per_radian * study.bins.reach),
            y=(-half, study.lags[-1] + half),
            pairs=study.surface_pairs,
        )


class TimingChart(StudyChart):
    def __init__(self, settings: Settings) -> None:
        layers = {}
        for method, (_, colour, marker) in _METHODS.items():
            layers[f"paper {method}"] = line(colour, line_dash="dashed", line_width=2)
            layers[f"line {method}"] = line(colour)
            layers[method] = dots(colour, marker=marker, size=9)
        tooltips = {"points": "@x{0,0}", "seconds here": "@y{%.3g}"}
        super().__init__(settings, layers, hover=tuple(_METHODS), tooltips=tooltips, logx=True, logy=True)

    def plot(self, measured: dict[tuple[tuple[int, int], str], float]) -> None:
        rows = [
            (*shape, method, seconds, measured.get((shape, method), np.nan))
            for shape, times in sc.PAPER_TIMES.items()
            for method, seconds in times.items()
        ]
        self.table = dict(
            zip(("n_lat", "n_lon", "method", "paper_seconds", "measured_seconds"), zip(*rows, strict=True), strict=True)
        )
        data = {}
        for method in _METHODS:
            points, paper, here = np.array([(m * n, *times) for m, n, name, *times in rows if name == method]).T
            data[f"paper {method}"] = {"x": points, "y": paper}
            data[f"line {method}"] = data[method] = {"x": points, "y": here}
        self.draw(
            data,
            title="Table 1: paper (dashed) and here",
            axes=("Grid points", "Seconds"),
            x=(80, 1e5),
            y=(1e-4, 1e4),
            labels={method: style[0] for method, style in _METHODS.items()},
        )
