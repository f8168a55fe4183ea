"""The building blocks of every tab.

- ``context``: what all parts of one page share.
- ``widgets``: buttons, menus and text. ``bound``: the same, tied to a setting.
- ``alerts``: errors. ``activity``: work in progress, and the frames that mark old pictures.
- ``map_view``: a map tied to a workspace. ``charts`` and ``variogram_chart``: plots.
- ``stage``: a place for whichever of several pictures are wanted.
"""
