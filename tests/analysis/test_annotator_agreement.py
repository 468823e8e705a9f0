import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from wordstrata.analysis.annotator_agreement import cohen_kappa, krippendorff_alpha


def test_alpha_gives_krippendorffs_published_figure_for_data_with_gaps():
    # The nominal example of "Computing Krippendorff's Alpha-Reliability" (2011).
    coders = ["123321412...", "1233224125.3", ".3332342251.", "12332441251."]
    units = [[label for label in unit if label != "."] for unit in zip(*coders, strict=True)]
    assert krippendorff_alpha(units) == pytest.approx(0.743, abs=5e-4)


@given(st.lists(st.tuples(*[st.sampled_from("abc")] * 2), min_size=2, max_size=30))
def test_kappa_equals_scikit_learns(pairs):
    assume(len({label for pair in pairs for label in pair}) > 1)
    assert cohen_kappa(pairs) == pytest.approx(cohen_kappa_score(*zip(*pairs, strict=True)))


def test_agreement_on_a_single_label_is_undefined():
    assert krippendorff_alpha(["aa", "aaa", "b"]) is cohen_kappa([("a", "a")]) is None
