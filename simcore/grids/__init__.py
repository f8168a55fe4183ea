"""Where a field lives.

- ``domain``: what runs, files and labels ask of any grid.
- ``regular``: Grid, and distances on the sphere.
- ``unequal``: RingGrid. ``healpix``: the rings and the two orders of HEALPix.
- ``points``: Points. ``moments``: any grid at several times.
- ``file_grid``: any of those in the order and with the coordinates of a user's file.
- ``labels``: recognising pandas and xarray objects.
"""
