"""A simulation as a value, and the forms it can take.

- ``run``: Run: all that is needed to make an array again, and carrying it out.
- ``record``: a run as JSON.
- ``snippet``: a run as Python.
- ``labelled``: a run as an xarray object.
- ``ensemble``: an ensemble as a Dask array, or chunk by chunk.
- ``files``: a run as a NetCDF, Zarr or npz file.
- ``clock``: a time axis with a unit and a start.
- ``stream``: Stream, and its restart file. ``stream_files``: its frames in a file that grows.
"""
