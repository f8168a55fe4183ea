"""From observations to a fitted model, a kriged map and conditional draws.

- ``observations``: stations, and grids with gaps. ``accepting`` makes them of what a caller gives.
- ``variograms``: theirs. ``lagged_pairs``: the same over distance and time lag.
- ``series``: the moments of data in time, and samples of a large series. ``seasons``: noticing a cycle.
- ``transforms``, ``covariates``, ``levels``: data that are not Gaussian, or whose mean or spread varies.
- ``problem``: observations, model and trend as one system to solve.
- ``dense``: that system, factored whole.
- ``vecchia``: its inverse from each point's nearest neighbours, for many. ``iterative`` solves with its help.
- ``fitting/``: estimating a family's parameters.
- ``validation``: how well intervals hold, by ``leaving_out`` observations, or ``holes`` around them.
- ``calibration``: error bars that follow those residuals.
- ``glance``: quick checks that go with a map.
- ``prediction/``: kriging and conditional draws.
"""
