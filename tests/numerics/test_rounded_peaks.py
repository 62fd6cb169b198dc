"""A gauge that rounds its readings gives the levels of one that does not."""

import functools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glme
from glme.numerics.peaks.rounding import rounding_near, spread_out

DAYS = pd.date_range("1961-01-01", "2020-12-31")


@functools.cache
def rain(seed):
    random = np.random.default_rng(seed)
    return pd.Series(60 * random.pareto(10, len(DAYS)) * (random.random(len(DAYS)) < 0.35), DAYS)


def rounded(series, step):
    return (series / step).round() * step


GAUGES = {
    "1 mm": lambda series: rounded(series, 1),
    "0.1 inch": lambda series: rounded(series, 2.54),
    "5 mm": lambda series: rounded(series, 5),
    "0.1 inch, given in 0.1 mm": lambda series: rounded(series, 2.54).round(1),
    "1 mm, later 0.1 mm": lambda series: series.round().where(DAYS.year < 1990, series.round(1)),
}


@functools.cache
def mean_level(gauge, method, threshold, seeds):
    choice = {"threshold": threshold} if threshold else {"events_per_year": 3}
    series = [GAUGES[gauge](rain(seed)) if gauge else rain(seed) for seed in range(seeds)]
    fits = [glme.fit_peaks(each, method=method, **choice) for each in series]
    assert all(fit.usable for fit in fits)
    level = glme.Fit.design_level if method == "glme.bayes" else glme.Fit.return_level
    return np.mean([level(fit, 100) for fit in fits])


@pytest.mark.parametrize("threshold", [None, 25])
@pytest.mark.parametrize("gauge", GAUGES)
def test_rounding_moves_the_mean_design_level_by_under_three_percent(gauge, threshold):
    exact = mean_level(None, "glme.bayes", threshold, 20)
    assert mean_level(gauge, "glme.bayes", threshold, 20) == pytest.approx(exact, 0.03)


@pytest.mark.parametrize("method", ["mle", "lme", "glme.b.c1", "gmle.ms"])
def test_every_method_allows_for_it(method):
    assert mean_level("0.1 inch", method, 25.4, 8) == pytest.approx(
        mean_level(None, method, 25.4, 8), 0.03
    )


@pytest.mark.parametrize("threshold", [30, 30.2, 30.5, 30.8])
def test_the_threshold_moves_between_two_steps_and_the_peaks_stay_as_read(threshold):
    series = rain(0).round()
    fit = glme.fit_peaks(series, threshold, run=0)
    assert fit.params["threshold"] == 30.5
    assert fit.peaks.tolist() == series[series > threshold].tolist()


@settings(max_examples=20)
@given(seed=st.integers(0, 19), step=st.floats(0.4, 6), datum=st.floats(-50, 50))
def test_the_step_is_found_in_any_unit_and_from_any_datum(seed, step, datum):
    values = (rounded(rain(seed), step) + datum).to_numpy(np.float32).astype(float)
    assert rounding_near(values, 25 + datum).step == pytest.approx(step, 1e-4)


def test_values_that_are_only_held_for_a_day_are_not_rounded():
    assert rounding_near(np.repeat(rain(0).to_numpy(), 24), 25) is None


@settings(max_examples=20)
@given(seed=st.integers(0, 1000), step=st.floats(0.05, 1))
def test_each_excess_stays_within_its_step_and_none_are_equal(seed, step):
    readings = (np.random.default_rng(seed).exponential(size=60) // step + 0.5) * step
    spread = spread_out(readings, step)
    assert np.abs(spread - readings).max() < step / 2
    assert len(set(spread)) == 60


@pytest.mark.parametrize("step", [15, 25.4, 50])
@pytest.mark.parametrize("choice", [{"threshold": 20}, {"events_per_year": 1}])
def test_rounding_that_is_too_coarse_is_refused(step, choice):
    with pytest.raises(glme.InputError, match="rounded too coarsely"):
        glme.fit_peaks(rounded(rain(0), step), **choice)


def test_a_threshold_on_a_number_that_observers_favour_is_warned_of():
    series = rain(0).round(1).mask(abs(rain(0) - 25) < 0.6, 25)
    with pytest.warns(UserWarning, match="values equal the threshold"):
        glme.fit_peaks(series, 25)
