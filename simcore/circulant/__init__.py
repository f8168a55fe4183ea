"""The paper's two algorithms, and their parts. Start with the first two.

- ``algorithm1_sphere``: Algorithm 1, step by step.
- ``algorithm2_spacetime``: Algorithm 2, step by step.
- ``unequal_rings``: Algorithm 1 on rings of unequal length.
- ``spectra/``: steps 1 and 2, from a model to blocks.
- ``roots/``: step 3, a square root of each block.
- ``draws/``: steps 4 and 5, from a seed to noise, and from coefficients to fields.
- ``algebra``: powers, determinant and likelihood of a grid's covariance matrix.
"""
