"""Colours that Python needs. The page's own are the variables at the top of ``browser/styles/base.css``."""

#: From the Okabe-Ito set, which colour-blind readers can tell apart, and legible on light and dark.
DRAW, PINNED, THIRD, FAINT = "#1f87c9", "#e0700b", "#009e73", "#8a94a0"
#: The clicked point on a map, and its bin in a variogram.
CHOSEN = "#ffe14d"
#: Per theme: text, grid lines, background.
CHART = {"light": ("#17212b", "#dde2e8", "#ffffff"), "dark": ("#e8edf2", "#333e4a", "#1a222b")}
