"""`python -m helpers` is an earlier name of the `volstudy` command."""

import runpy

if __name__ == "__main__":
    runpy.run_module("volstudy", run_name="__main__")
