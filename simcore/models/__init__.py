"""Covariance models: the kinds, the families, and what is read off a model.

- ``parameters``: parameters as data, and the register of families.
- ``base``: Model: variance, nugget, sums and products.
- ``base_sphere``: SpatialModel and IsotropicModel.
- ``base_spacetime``: SpaceTimeModel.
- ``spatial``: the isotropic families.
- ``heat_kernel``: the smooth one of weather models.
- ``axial``: the family that varies with latitude.
- ``temporal``: TemporalModel, and the correlations in time.
- ``spacetime``: the families on sphere × time.
- ``spacetime_chordal``: those that come from R³ × R.
- ``common_parameters``: parameters that several families share.
- ``user_functions``: models made from a user's function.
- ``catalogue``: families by name, the paper's presets, and models as name-value pairs.
- ``lookup_table``: a table that stands in for a costly kernel.
- ``spectrum``: Legendre coefficients, and the scale for a chosen range.
- ``from_spectrum``: a model from its Legendre coefficients.
- ``margins``: a space-time model's separable twin, and how its features fade.
"""
