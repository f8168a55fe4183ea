"""Labelled arrays, such as NetCDF files."""
