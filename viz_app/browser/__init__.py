"""What runs in the browser, and its counterparts in Python.

The page is one Panel component, the ``screen``, which mirrors a tree of ``element`` objects as plain HTML. Panel's own
widgets work, and ``viz_app.Explorer`` is made of them. But with them the first picture takes about twice as long and a
slider is slower to show, many have no name for a screen reader, and each sits in a shadow root of its own, which
leaves no way to give a page landmarks or one style sheet for phones.

- ``map_canvas``, ``upload`` and ``window``: elements with behaviour of their own.
- ``outbox`` and ``inbox.js``: messages to the browser, in parts.
- ``page/`` and ``map/``: the scripts. They are joined into one module, so they need no imports and no build step.
- ``styles/``: the style sheets. ``scripts`` joins these and the scripts.
- ``field_map/``: the map as a Panel component of its own.
- ``standalone`` and ``standalone_page/``: a map saved as one HTML file.
"""
