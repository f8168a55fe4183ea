"""What the page and the exported pictures both show: captions, formulas, variogram curves and line colours."""
