"""From observations to a fitted model, a kriged map and conditional draws.

- ``observations``: stations, and grids with gaps. ``variograms``: theirs.
- ``problem``: observations, model and trend as one system to solve.
- ``dense``: that system, factored whole.
- ``vecchia``: its inverse from each point's nearest neighbours, for many. ``iterative`` solves with its help.
- ``fitting/``: estimating a family's parameters.
- ``transforms``, ``covariates``: data that are not Gaussian, and trends in other quantities.
- ``validation``: leaving each observation out, or ``holes`` around it. ``calibration`` uses the residuals.
- ``glance``: quick checks that go with a map.
- ``prediction/``: kriging and conditional draws.
"""
