"""Explore: the field on a map, beside its variogram."""
