"""Running pages for many visitors.

- ``server``: the web server.
- ``jobs``: work off the event loop, where the latest request wins.
- ``cache``: the factors and the memory budget that all pages share.
"""
