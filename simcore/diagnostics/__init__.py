"""Checking fields against their model, and the paper's simulation study.

- ``variogram``: empirical and expected variograms.
- ``pair_sums``: sums over all pairs of cells, by distance. ``sampled_pairs``: the same on other grids.
- ``envelopes``: global rank envelopes and tests.
- ``dense``: the textbook sampler, as a reference.
- ``study``: variograms of many draws, and running times.
- ``anatomy``: the method's intermediate objects, for teaching.
- ``excursions``: the area above a level.
- ``harmonics``: a field and its model, cut at a degree.
"""
