"""Helpers that keep the volatility notebooks short.

The method packages (`options`, `volatility`, `inference`, `trading`, `risk`, `simulate`) are pure functions on arrays
and pandas objects. `data` turns files into tables, `report` turns tables into output, and `study` joins a market to its
results folder.
"""
