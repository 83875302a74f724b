import pytest

from helpers.inference.breaks import cusum


def test_cusum_equals_strucchange(strucchange, case_data):
    for case in strucchange("cusum"):
        result = cusum(*case_data(case), {"Rec-CUSUM": "recursive", "OLS-CUSUM": "ols"}[case["type"]])
        assert result.statistic == pytest.approx(case["statistic"])
        assert result.pvalue == pytest.approx(case["p"], rel=1e-3)
        assert len(result.path) == case["process_length"] - 1  # theirs starts with a zero
        assert list(result.path.iloc[:4]) == pytest.approx(case["process_head"][1:])
        assert (result.path.abs() > result.boundary).any() == (case["p"] < 0.05)


def test_a_constant_is_required(shifted):
    y, X = shifted
    with pytest.raises(ValueError, match="constant"):
        cusum(y, X[:, 1:])
