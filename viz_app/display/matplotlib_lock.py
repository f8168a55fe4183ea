"""Matplotlib's fonts and its formula parser are shared between threads, so whoever draws holds this lock."""

import threading

MATPLOTLIB = threading.RLock()
