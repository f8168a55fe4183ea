"""How it works: ``tab`` shows one of the ``steps`` at a time, each a ``step``."""
