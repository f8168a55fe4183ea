"""One visitor's page.

- ``page``: puts it together, and opens the tabs.
- ``address``: its link and its history.
- ``header`` and ``downloads``: the bar on top.
- ``controls``, ``model_controls``, ``data_controls`` and ``lesson_card``: the column beside every tab.
"""
