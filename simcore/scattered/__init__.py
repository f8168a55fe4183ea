"""Fields at points that lie on no rings.

- ``places``: a list of points, perhaps with times, and the covariance between them.
- ``pace``: how far a step in time counts as a distance.
- ``dense``: Cholesky factors of a whole covariance matrix.
- ``neighbours``: a coarse-to-fine order, and each point's nearest neighbours earlier in it.
- ``conditionals``: each point's distribution given those. ``following``: draws that follow from them.
- ``samplers``: the two ways to draw a field at points.
"""
