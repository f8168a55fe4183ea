"""The building blocks of every tab: controls, text and charts."""
