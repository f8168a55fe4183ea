"""From observations to a fitted model, a kriged map and conditional draws.

- ``observations``: stations, and grids with gaps.
- ``fitting``: fitting a family to them.
- ``conditioning``: the public ConditionalSimulator and krige.
- ``kriging``: the result of kriging.
- ``given``: the interface of a way to condition.
- ``given_stations``: conditioning on stations, with a dense matrix.
- ``given_gaps``: conditioning on a grid with gaps, by conjugate gradients.
"""
