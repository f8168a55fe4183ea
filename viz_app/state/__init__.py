"""What a page is set to, as plain values. Nothing here draws, exports or knows a server.

- ``choices``: the names that a user can choose among.
- ``groups``: each setting, under its owner.
- ``settings``: all groups of one page, changed and watched together.
- ``families``: each family's remembered values. ``observed``: where observations came from.
- ``links``, ``link_versions``, ``presets`` and ``lessons``: settings as a query string, and ready-made ones.
- ``link_runs``: the run that a link shows, for scripts.
- ``limits``: what a page can show.
"""
