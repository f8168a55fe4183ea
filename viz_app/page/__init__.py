"""One visitor's page: the header with its downloads, and the controls beside the tabs."""
