"""The units that the methods share. Volatility is an annual decimal, and percent appears only inside a fit."""

TRADING_DAYS = 252  # the default for every `days_per_year`
PERCENT = 100.0
