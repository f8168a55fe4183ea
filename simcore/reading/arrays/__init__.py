"""Labelled arrays, read by the CF conventions.

- ``netcdf``, ``stores``: each format as a ``Store`` of lazy xarray variables. ``classic`` finds a cut file.
- ``values``: unpacking, fill values and valid ranges.
- ``coordinates``: which variables are data, and which give their positions.
- ``mappings``: rotated poles and projections. ``healpix_cells``: positions that a file leaves to its mapping.
- ``samples``: stations with times of their own, ragged or padded.
- ``timing``: the variable of times, for reading all steps.
- ``slices``: a variable's cells at the selected steps.
- ``global_grid``: recognising a grid around the globe in a file's axes.
- ``maps``: the steps in order.
- ``horizontal``: the cells' positions alone. ``frames``: a whole field or movie, for a picture.
- ``recognition``: the grid that those positions lie on, for simulating there.
"""
