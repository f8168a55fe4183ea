"""The ``spherefields`` command: ``options`` reads the words, and ``commands`` does the work."""

from .options import main

__all__ = ["main"]
