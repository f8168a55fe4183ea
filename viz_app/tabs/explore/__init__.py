"""Explore: the field on a map, beside its variogram.

- ``drawing``: the maps' fields and their variograms. ``tab``: the maps on the page.
- ``plots``: the plots beside them, with their envelope. ``movie_plots``: those that only a movie has.
"""
