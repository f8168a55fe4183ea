"""Estimating a family's parameters.

- ``fit``: the public function, which standardises the data. ``estimating`` does the rest, and ``result`` holds it.
- ``search``: which parameters are free, and their ranges.
- ``likelihoods``: exact on a complete grid or at few stations, and Vecchia's at many.
- ``footprint``: which of them a fit uses, and its memory.
- ``maximum``: the search for the maximum, and the standard errors there. ``in_time`` leads it for data with times.
- ``least_squares``: the fit to the variogram.
- ``comparison``: a few families, ranked.
"""
