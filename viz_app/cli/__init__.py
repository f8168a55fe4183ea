"""The ``spherefields`` command: the ``*options`` files read the words, and the others do the work."""

from .options import main

__all__ = ["main"]
