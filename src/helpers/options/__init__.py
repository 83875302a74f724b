"""Option prices, and the volatility that they imply."""

from helpers.options.black import Greeks, bachelier_price, black_greeks, black_price, black_scholes_price
from helpers.options.forward import check_forwards
from helpers.options.implied import implied_vol, implied_vol_status
from helpers.options.index import interpolate_variance, model_free_index
from helpers.options.jiang_tian import jiang_tian_variance
from helpers.options.model_free import ModelFreeVariance, model_free_variance
from helpers.options.selection import at_the_money, monthly_only
from helpers.options.svi import Svi, fit_svi, svi_arbitrage

__all__ = [
    "Greeks",
    "ModelFreeVariance",
    "Svi",
    "at_the_money",
    "bachelier_price",
    "black_greeks",
    "black_price",
    "black_scholes_price",
    "check_forwards",
    "fit_svi",
    "implied_vol",
    "implied_vol_status",
    "interpolate_variance",
    "jiang_tian_variance",
    "model_free_index",
    "model_free_variance",
    "monthly_only",
    "svi_arbitrage",
]
