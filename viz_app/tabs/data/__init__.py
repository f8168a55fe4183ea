"""Your data: ``source`` takes observations in, and ``tab`` fits and conditions on them."""
