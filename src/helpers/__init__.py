"""The course's methods, as pure functions on arrays and pandas objects.

`options`, `volatility`, `inference`, `trading` and `risk` hold the sound methods, and `theses` each thesis's own
variants. The tool that feeds and runs the notebooks is the `volstudy` package.
"""

import sys

from helpers.moved import OldPaths

sys.meta_path.insert(0, OldPaths())
