"""One folder for each tab of the page. ``base`` holds what they share."""
