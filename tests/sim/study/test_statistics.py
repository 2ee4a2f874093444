import numpy as np
import pytest
from scipy import stats

from sim.study.statistics import Estimate, estimate, paired_difference


def test_the_interval_matches_the_table_of_students_t():
    found = estimate([1, 2, 3, 4, 5])
    half = 2.776 * (2.5 / 5) ** 0.5
    assert (found.low, found.mean, found.high) == pytest.approx((3 - half, 3, 3 + half), abs=1e-3)


def test_intervals_hold_the_true_mean_95_times_in_100():
    found = [estimate(sample.tolist()) for sample in np.random.default_rng(1).normal(7, 2, (2000, 4))]
    assert np.mean([each.low <= 7 <= each.high for each in found]) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("seed", range(20))
def test_a_paired_difference_agrees_with_the_paired_t_test(seed):
    random = np.random.default_rng(seed)
    baseline = random.normal(100, 30, 6)
    values = baseline + random.normal(1, 1, 6)
    found, expected = paired_difference(values.tolist(), baseline.tolist()), stats.ttest_rel(values, baseline)
    assert (found.low, found.high) == pytest.approx(tuple(expected.confidence_interval()))
    assert found.significant == (expected.pvalue < 0.05)


def test_one_value_gives_an_interval_only_where_no_chance_is_involved():
    assert estimate([3.0]) == Estimate(3.0, None, None)
    assert not estimate([3.0]).significant
    assert estimate([0.1] * 3, exact=True) == Estimate(0.1, 0.1, 0.1)


def test_rounding_is_no_difference():
    assert paired_difference([0.1 + 0.2] * 3, [0.3] * 3) == Estimate(0, 0, 0)
