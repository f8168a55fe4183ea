"""Your data.

- ``source``: takes observations in. ``account``: how an upload was read.
- ``fitting``: fits, checks and compares models.
- ``painting``: conditions on the observations.
- ``tab``: lays these out.
"""
