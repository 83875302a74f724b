from itertools import combinations, pairwise

import numpy as np
import pytest
import ruptures

from helpers.inference.breaks import bai_perron


def every_partition(y, X, fixed, shortest, m):
    """The least sum of squares and its breaks, by trying all."""
    rows, found = np.arange(len(y))[:, None], []
    for breaks in combinations(range(shortest, len(y) - shortest + 1), m):
        if min(np.diff([0, *breaks, len(y)])) >= shortest:
            design = np.hstack([fixed, *(X * ((a <= rows) & (rows < b)) for a, b in pairwise([0, *breaks, len(y)]))])
            found.append((((y - design @ np.linalg.lstsq(design, y)[0]) ** 2).sum(), list(breaks)))
    return min(found)


def test_dates_and_sums_of_squares_equal_strucchange(strucchange, case_data):
    for case in strucchange("breakpoints"):
        fit = bai_perron(*case_data(case), case["h"], 5)
        assert fit.shortest == case["min_segment"]
        assert fit.breaks == [[], *case["breaks"].values()]
        np.testing.assert_allclose(fit.rss, case["RSS"], rtol=1e-10)
        np.testing.assert_allclose(fit.bic, case["BIC"], rtol=1e-10)


def test_ruptures_agrees_only_with_every_point_and_a_constant(case_data):
    y, X = (part[42:200] for part in case_data({"input": "sim_breaks", "formula": "y~x1"}))
    fit = bai_perron(y, X, 0.2, 2)

    def dates(columns, **options):
        search = ruptures.Dynp(model="linear", min_size=fit.shortest, **options)
        return search.fit(np.column_stack([y, columns])).predict(2)[:-1]

    assert dates(X, jump=1) == fit.breaks[2]
    assert dates(X) != fit.breaks[2]
    assert dates(X[:, 1:], jump=1) != fit.breaks[2]


@pytest.mark.parametrize("seed", range(6))
def test_partial_change_matches_a_search_of_all_partitions(seed):
    rng = np.random.default_rng(seed)
    X, fixed = np.ones((40, 1)), rng.normal(size=(40, 1)).cumsum(axis=0)
    y = fixed[:, 0] + 2 * (np.arange(40) >= 12) - 3 * (np.arange(40) >= 27) + rng.normal(size=40)
    fit = bai_perron(y, X, 0.15, 2, fixed=fixed)
    for m in range(3):
        assert (pytest.approx(fit.rss[m]), fit.breaks[m]) == every_partition(y, X, fixed, 6, m)


def test_a_regressor_that_is_zero_in_some_segments():
    rng = np.random.default_rng(3)
    y, X = rng.normal(size=40), np.column_stack([np.ones(40), rng.normal(size=40) * (np.arange(40) > 22)])
    fit = bai_perron(y, X, 0.15, 3)
    for m in range(4):
        assert (pytest.approx(fit.rss[m]), fit.breaks[m]) == every_partition(y, X, X[:, :0], 6, m)


def test_units_and_origins_do_not_matter(shifted):
    y, X = shifted
    plain, moved = bai_perron(y, X), bai_perron(1e-8 * (y + 1e5), (X + np.array([0, 1e5])) * [1, 1e7])
    assert moved.breaks == plain.breaks
    np.testing.assert_allclose(moved.rss * 1e16, plain.rss, rtol=1e-6)


def test_segments_that_fill_the_sample_exactly(shifted):
    assert bai_perron(*shifted, 0.25, 3).breaks[3] == [30, 60, 90]


def test_lwz_by_hand(shifted):
    fit = bai_perron(*shifted, max_breaks=1)
    assert fit.lwz[1] == pytest.approx(np.log(fit.rss[1] / 115) + 5 / 120 * 0.299 * np.log(120) ** 2.1)


def test_too_many_segments_gives_the_numbers(shifted):
    with pytest.raises(ValueError, match="6 segments of at least 30 observations, 180 in all, and there are 120"):
        bai_perron(*shifted, 0.25, 5)
