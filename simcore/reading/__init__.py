"""Users' files and labelled objects, read into stations or a gridded field.

- ``any_file``: the public readers, which tell the kind of file.
- ``formats``: the kinds that are refused, by name.
- ``archives``: gzip, xz, bzip2 and zip.
- ``tables/``: text, workbooks and data frames.
- ``arrays/``: NetCDF, Zarr, npz and xarray objects.

Both kinds of reader share the rest:

- ``decisions``: the caller's options, the questions, and the account of what was decided.
- ``names``: what a column's or a variable's name says.
- ``missing``: codes for missing values.
- ``positions``: their unit, and which are usable. ``placeholders`` finds those that stand for none.
- ``steps``: choosing one time, level or label. ``times`` matches dates, and ``dates`` reads them for all steps.
- ``repeats``: the columns that tell apart the rows of one place.
"""
