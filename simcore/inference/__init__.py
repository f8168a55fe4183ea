"""From observations to a fitted model, a kriged map and conditional draws.

- ``observations``: stations, and grids with gaps. ``variograms``: theirs.
- ``places``: points anywhere, and the covariance between them.
- ``problem``: observations, model and trend as one system to solve.
- ``dense``: that system, factored whole.
- ``neighbours``, ``vecchia``: the same from each point's nearest neighbours, for many.
- ``fitting/``: estimating a family's parameters.
- ``validation``: leaving each observation out.
- ``prediction/``: kriging and conditional draws.
"""
