"""The yardstick for the first picture: a Panel page with one slider and one plot. ``panel serve`` runs this file."""

import holoviews as hv
import numpy as np
import panel as pn

hv.extension("bokeh")
slider, x = pn.widgets.FloatSlider(start=1, end=5, value=2), np.linspace(0, 6, 100)
pn.Column(slider, hv.DynamicMap(pn.bind(lambda rate: hv.Curve((x, np.sin(rate * x))), slider))).servable()
