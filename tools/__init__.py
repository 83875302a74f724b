"""Maintainers' scripts behind `make publish` and `make site`."""
