import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from wordstrata.sections.radar.analysis.pair_verdict import chance_limits, judge_pairs

IS_CLOSE = np.arange(80) < 40


def test_separation_is_the_area_under_the_curve():
    after = (np.random.default_rng(0).normal(size=80) + IS_CLOSE).round(1)
    verdict = judge_pairs(after, after, IS_CLOSE, seed=0)
    assert verdict.separation == pytest.approx(roc_auc_score(IS_CLOSE, after))
    assert verdict.keeps_ranking and verdict.tells_meaning


def test_noise_is_seldom_trusted():
    random = np.random.default_rng(0)
    verdicts = [judge_pairs(*random.normal(size=(2, 80)), IS_CLOSE, seed) for seed in range(100)]
    assert sum(verdict.keeps_ranking for verdict in verdicts) <= 10
    assert sum(verdict.tells_meaning for verdict in verdicts) <= 10


def test_one_kind_of_pair_says_nothing_of_meaning():
    verdict = judge_pairs(np.arange(5.0), np.arange(5.0), np.ones(5, bool), seed=0)
    assert verdict.separation is None and not verdict.tells_meaning


def test_chance_limits_are_the_normal_approximations():
    limits = chance_limits(IS_CLOSE, seed=0)
    assert limits["spearman"] == pytest.approx(1.645 / np.sqrt(79), abs=0.02)
    assert limits["separation"] == pytest.approx(0.5 + 1.645 * np.sqrt(81 / 12 / 1600), abs=0.015)
