"""What each release promised, stored by that release in a folder named after it, and tested for good.

The stored numbers prove nothing about correctness. They only show that nothing a user kept has changed.
"""

from pathlib import Path

HERE = Path(__file__).parent
RELEASES = sorted(folder for folder in HERE.iterdir() if folder.name[0].isdigit())
