"""Users' files, read into stations or a gridded field.

- ``any_file``: the public readers, which tell the kind of file.
- ``table_cells``: from text or a workbook to rows of cells.
- ``table_columns``: from those rows to stations.
- ``notation``: numbers and coordinates as people type them.
- ``netcdf``: one map from a NetCDF file.
- ``global_grid``: recognising a global grid in a file's axes.
"""
