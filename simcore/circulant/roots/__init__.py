"""Step 3: a square root of each block.

- ``base``: the interface, which ``factors``, ``banded_factors`` and ``movie_factors`` supply.
- ``thin_factors``: those of a smooth model, of low rank. ``sparse_factors``: those of unequal rings.
- ``packed_cholesky``: Cholesky factors of packed triangles.
- ``realised_error``: the error in the covariance, measured from the roots.
"""
