"""Kriging and conditional draws.

- ``conditioning``: the public ConditionalSimulator and krige, which choose among the rest.
- ``kriging``: the result. ``adjusting`` takes it, and draws, back to the data's units.
- ``like``: draws that are only like the data.
- ``tiles``: kriging at any places, from all stations or from those around each tile of places. ``tiling`` cuts those.
- ``gaps``: kriging a grid from its observed cells.
- ``given``: the interface of a way to draw. Each ``given_*`` file is one:

| Data | Drawn on | File | Exact |
|---|---|---|---|
| Cells of the grid | A grid around the globe | ``given_gaps`` | yes |
| Up to 5,000 stations | A grid around the globe | ``given_stations`` | yes |
| Up to 5,000 stations | Up to 5,000 other places | ``given_few`` | yes |
| Any others | Any places or times | ``given_many`` | no |
"""
