"""The GARJI recursions (Maheu and McCurdy 2004; Chen 2005, equations 19-38), compiled with numba.

`p` always holds twelve parameters: mu, omega, alpha, beta, lambda0, rho, gamma, theta, delta, alpha_j, alpha_a,
alpha_aj. The simplified model has zeros for the last three. `variance` is the smooth, GARCH part alone.
"""

import numpy as np

from helpers.compiled import compiled

MU, OMEGA, ALPHA, BETA, LAMBDA0, RHO, GAMMA, THETA, DELTA, ALPHA_J, ALPHA_A, ALPHA_AJ = range(12)
# A term this far below the largest, in logs, is lost to rounding in the sum.
NEGLIGIBLE = 30.0


@compiled(error_model="numpy")
def _posterior(p: np.ndarray, shock: float, variance: float, intensity: float, chance: np.ndarray) -> tuple:
    """Bayes' rule for one day. Fills `chance[:used]` with P(j jumps | return).

    Returns the return's log density, the expected number of jumps, and `used`.
    """
    prior, top, used = 1.0, -np.inf, 0
    for j in range(len(chance)):
        spread = variance + j * p[DELTA] ** 2
        ceiling = 0.5 * np.log(prior**2 / spread)
        if j > intensity and ceiling < top - NEGLIGIBLE:
            break
        chance[j] = ceiling - 0.5 * (shock - p[THETA] * (j - intensity)) ** 2 / spread
        top, used = max(top, chance[j]), j + 1
        prior *= intensity / (j + 1)
    total, jumps = 0.0, 0.0
    for j in range(used):
        chance[j] = np.exp(chance[j] - top)
        total += chance[j]
        jumps += j * chance[j]
    for j in range(used):
        chance[j] /= total
    return top + np.log(total / np.sqrt(2 * np.pi)) - intensity, jumps / total, used


@compiled(error_model="numpy")
def _tomorrow(p: np.ndarray, shock: float, variance: float, intensity: float, jumps: float) -> tuple:
    """The next variance and intensity, and the factor by which the feedback function scaled alpha."""
    power = p[ALPHA_J] * jumps + (shock < 0) * (p[ALPHA_A] + p[ALPHA_AJ] * jumps)
    factor = np.exp(power) if power else 1.0
    variance = p[OMEGA] + p[ALPHA] * factor * shock**2 + p[BETA] * variance
    return variance, p[LAMBDA0] + p[RHO] * intensity + p[GAMMA] * (jumps - intensity), factor


@compiled(error_model="numpy")
def run_filter(returns: np.ndarray, p: np.ndarray, start: float, terms: int, free: int) -> tuple:
    """Each day's state, and its log density's gradient in the first `free` parameters (0 for none).

    The state's columns are log density, variance, intensity, expected jumps and the chance of a jump. One more row
    holds the variance and intensity of the day after the last.
    """
    state, scores = np.zeros((len(returns) + 1, 5)), np.zeros((len(returns), free))
    chance = np.empty(terms)
    variance, intensity = start, p[LAMBDA0] / (1 - p[RHO])
    # The chain rule is carried forward beside the recursion: d_x[k] is the derivative of x in parameter k.
    d_variance, d_intensity, d_jumps = np.zeros(12), np.zeros(12), np.zeros(12)
    d_intensity[LAMBDA0], d_intensity[RHO] = 1 / (1 - p[RHO]), intensity / (1 - p[RHO])
    slope, moved = np.zeros(5), np.zeros(5)
    for t in range(len(returns)):
        shock = returns[t] - p[MU]
        density, jumps, used = _posterior(p, shock, variance, intensity, chance)
        state[t, 0], state[t, 1], state[t, 2] = density, variance, intensity
        state[t, 3], state[t, 4] = jumps, 1 - chance[0]
        next_variance, next_intensity, factor = _tomorrow(p, shock, variance, intensity, jumps)
        if free:
            # A term's log changes with (variance, intensity, mu, theta, delta). The posterior mean of that change is
            # the density's `slope`; its posterior covariance with j is how far the expected jumps are `moved`.
            for k in range(5):
                slope[k], moved[k] = 0.0, 0.0
            for j in range(used):
                precision = 1 / (variance + j * p[DELTA] ** 2)
                pull = (shock - p[THETA] * (j - intensity)) * precision
                wider = 0.5 * (pull**2 - precision)
                oftener = j / intensity - 1 - pull * p[THETA]
                change = (wider, oftener, pull, pull * (j - intensity), wider * 2 * j * p[DELTA])
                for k in range(5):
                    slope[k] += chance[j] * change[k]
                    moved[k] += chance[j] * change[k] * (j - jumps)
            for k in range(free):
                scores[t, k] = slope[0] * d_variance[k] + slope[1] * d_intensity[k]
                d_jumps[k] = moved[0] * d_variance[k] + moved[1] * d_intensity[k]
            for k, direct in ((MU, 2), (THETA, 3), (DELTA, 4)):
                scores[t, k] += slope[direct]
                d_jumps[k] += moved[direct]
            news, bad = p[ALPHA] * factor * shock**2, shock < 0
            for k in range(free):
                d_variance[k] = p[BETA] * d_variance[k] + news * (p[ALPHA_J] + bad * p[ALPHA_AJ]) * d_jumps[k]
                d_intensity[k] = (p[RHO] - p[GAMMA]) * d_intensity[k] + p[GAMMA] * d_jumps[k]
            d_variance[MU] -= 2 * p[ALPHA] * factor * shock
            d_variance[OMEGA] += 1
            d_variance[ALPHA] += factor * shock**2
            d_variance[BETA] += variance
            d_variance[ALPHA_J] += news * jumps
            d_variance[ALPHA_A] += news * bad
            d_variance[ALPHA_AJ] += news * bad * jumps
            d_intensity[LAMBDA0] += 1
            d_intensity[RHO] += intensity
            d_intensity[GAMMA] += jumps - intensity
        variance, intensity = next_variance, next_intensity
    state[-1, 1], state[-1, 2] = variance, intensity
    return state, scores


@compiled(error_model="numpy")
def run_paths(p: np.ndarray, first: tuple, paths: int, days: int, terms: int, rng: np.random.Generator) -> np.ndarray:
    """Simulated (return, variance, intensity, jumps) by path and day, from the `first` variance and intensity."""
    out, chance = np.empty((paths, days, 4)), np.empty(terms)
    for path in range(paths):
        variance, intensity = first
        for t in range(days):
            # An explosive path has no Poisson draw; NaN carries through to the caller's check.
            count = rng.poisson(intensity) if intensity < 1e6 else np.nan
            spread = variance + count * p[DELTA] ** 2
            shock = p[THETA] * (count - intensity) + np.sqrt(spread) * rng.standard_normal()
            out[path, t, 0], out[path, t, 1] = p[MU] + shock, variance
            out[path, t, 2], out[path, t, 3] = intensity, count
            _, jumps, _ = _posterior(p, shock, variance, intensity, chance)
            variance, intensity, _ = _tomorrow(p, shock, variance, intensity, jumps)
    return out
