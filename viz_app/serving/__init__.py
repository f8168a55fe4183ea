"""Running pages for many visitors.

- ``server``: the web server.
- ``delivery``: what a first visit downloads.
- ``jobs``: work off the event loop, where the latest request wins.
- ``cache``: the factors and the memory budget that all pages share.
- ``closed_pages``: the errors that a closing page need not log.
- ``shelf``: each page's uploaded data.
"""
