"""Your data: ``source`` takes observations in, ``painting`` conditions on them, and ``tab`` fits and shows them."""
