"""One visitor's page.

- ``page``: puts it together, and opens the tabs.
- ``address``: its link and its history.
- ``header`` and ``downloads``: the bar on top.
- ``controls`` and ``model_controls``: the column beside every tab.
"""
