"""The release, which the build reads from here too."""

__version__ = "1.2.0"
