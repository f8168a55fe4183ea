"""The spherefields dashboard, its exports and its command line."""
