"""``python -m viz_app`` is the ``spherefields`` command."""

import sys

from .cli import main

sys.exit(main())
