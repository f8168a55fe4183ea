"""Steps 1 and 2: from a model to one block for each frequency.

- ``rings``: the basis in which the covariance is block diagonal.
- ``ring_covariance``: step 1, and the spectra of pairs of rings from few longitudes.
- ``time_circle``: time wrapped onto a circle. ``few_lags``: the time lags from which all others follow.
- ``blocks`` and ``banded_blocks``: step 2, for the two ways of storing blocks.
- ``refined_blocks``: the same for unequal rings. ``cutoff``: the frequency past which a smooth model holds nothing.
- ``fourier``: the transform of even sequences.
"""
