"""What runs in the browser, and its counterparts in Python.

The page is one Panel component, the ``screen``, which mirrors a tree of ``element`` objects as plain HTML. Bokeh's own
widgets each sit in a shadow root and are taken out and put back whenever Bokeh lays the page out. That loses the focus
and a drag in progress, and leaves no way to give a page landmarks, labels or a style sheet for phones.

- ``map_canvas``, ``upload`` and ``window``: elements with behaviour of their own.
- ``outbox`` and ``inbox.js``: messages to the browser, in parts.
- ``page/`` and ``map/``: the scripts. They are joined into one module, so they need no imports and no build step.
- ``styles/``: the style sheets. ``scripts`` joins these and the scripts.
- ``standalone`` and ``standalone_page/``: a map saved as one HTML file.
"""
