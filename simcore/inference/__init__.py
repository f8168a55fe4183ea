"""From observations to a fitted model, a kriged map and conditional draws.

- ``observations``: stations, and grids with gaps. ``variograms``: theirs.
- ``problem``: observations, model and trend as one system to solve.
- ``dense``: that system, factored whole.
- ``vecchia``: its inverse from each point's nearest neighbours, for many.
- ``fitting/``: estimating a family's parameters.
- ``validation``: leaving each observation out.
- ``prediction/``: kriging and conditional draws.
"""
