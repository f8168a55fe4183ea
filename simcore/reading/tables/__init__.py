"""Tables, from a source of cells to stations.

- ``text``, ``workbook``, ``frames``: each makes a ``Sheet``. ``encodings`` and ``spaces`` serve the first.
- ``sheet``: the header, found among the first rows.
- ``columns``: which columns hold the positions and the values. ``timing``: which hold the times.
- ``cells``: those columns, gathered from all rows.
- ``signs``: in which direction a position counts.
- ``notation``: numbers and coordinates as people type them. ``flags`` finds what only looks like a decimal comma.
- ``stations``: the steps in order.
"""
