"""The paper's two algorithms, the simulators that run them, and their parts. Start with the first two.

- ``algorithm1_sphere``: Algorithm 1, step by step.
- ``algorithm2_spacetime``: Algorithm 2, step by step.
- ``simulators``: the public Simulator and SpaceTimeSimulator.
- ``sampler``: their base class: seeds and batches.
- ``noise_map``: the interface of whatever turns noise into fields.
- ``planning``: which method a model gets, and estimate_memory.
- ``movie``: the interface of a method for movies.
- ``movie_wrapped``: movies by Algorithm 2.
- ``movie_separable``: movies of a separable model.
- ``kappa_search``: the smallest κ that is exact.
- ``time_circle``: time wrapped onto a circle.
- ``rings``: the basis in which the covariance is block diagonal.
- ``ring_covariance``: step 1, and the spectra of pairs of rings from few longitudes.
- ``few_lags``: the time lags from which all others follow.
- ``blocks`` and ``banded_blocks``: step 2, for the two ways of storing blocks.
- ``roots``: the interface of step 3, which ``factors``, ``banded_factors`` and ``movie_factors`` supply.
- ``packed_cholesky``: Cholesky factors of packed triangles.
- ``synthesis``: the end of step 5: from coefficients to fields.
- ``fourier``: the transform of even sequences.
- ``embedding``: the report of how exact a simulator is.
- ``realised_error``: that error, measured from the factors.
- ``footprint``: the memory that factors and draws take.
- ``algebra``: powers, determinant and likelihood of a grid's covariance matrix.
"""
