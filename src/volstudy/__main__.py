"""`python -m volstudy` is the `volstudy` command."""

import sys

from volstudy.cli import main

if __name__ == "__main__":
    sys.exit(main())
