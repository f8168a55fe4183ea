"""Pictures and movies for slides and papers, by Cartopy and Matplotlib.

- ``scene``: what a map shows. ``sweep``: a run with one parameter varied.
- ``figures``: maps and variograms as figures.
- ``pictures`` and ``movies``: a scene as a file.
"""
