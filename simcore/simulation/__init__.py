"""The public simulators, and their choice of method.

- ``simulators``: Simulator and SpaceTimeSimulator. ``sampler``: their base class, with seeds and batches.
- ``planning``: which method a model and a grid get. ``footprint``: the memory that it takes.
- ``spaces``: the methods for single fields. ``terms``: several of them, for a sum of separable models.
- ``movie``: the interface of a method for movies.
- ``movie_wrapped``: movies by Algorithm 2. ``kappa_search``: the smallest κ that is exact.
- ``movie_separable``: movies of separable models, from any method in space.
- ``markov``: their frames without end.
"""
