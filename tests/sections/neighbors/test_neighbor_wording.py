"""The neighbors section's sentences stay true in every branch."""

import numpy as np
import pytest

from spaces.making import space_of
from wordstrata.compute.cache import Cache
from wordstrata.sections.neighbors.wording import (
    agreement_sentence,
    noise_sentence,
    overlap_sentence,
    ties_sentence,
)
from wordstrata.settings.neighbors import NeighborsSettings
from wordstrata.spaces.changes import compare_spaces


def test_the_words_that_all_spaces_share_are_named():
    said = agreement_sentence([list("abc"), list("cbd"), list("bce")])
    assert said == "Of the 3 nearest words, 2 are the same in all 3 spaces shown: “b” and “c”."
    assert agreement_sentence([list("abcdef")] * 2).endswith("6 are the same in both spaces shown.")


def test_unrelated_small_spaces_share_what_chance_is_said_to_give():
    random = np.random.default_rng(0)
    spaces = [space_of({f"w{row}": random.normal(size=64) for row in range(21)}) for _ in "ab"]
    comparison = compare_spaces(spaces, NeighborsSettings(), Cache())[0, 1]
    assert comparison["mean_kept"] == pytest.approx(5, abs=0.8)
    assert overlap_sentence(comparison, *spaces).endswith("(chance would give 5.0).")


@pytest.mark.parametrize(
    ("real", "listed", "ending"),
    [(2, "ab", ": “a” and “b”."), (3, "ab", ", such as “a” and “b”."), (1, "", ".")],
)
def test_a_list_of_changed_words_is_called_whole_only_if_it_is(real, listed, ending):
    most = [{"word": word, "is_real": True} for word in listed]
    comparison = {"counts": [4, 0], "compared": 4, "sampling": {"real": real}, "most": most}
    assert noise_sentence(comparison).endswith(f"noise for {real} of 4 words{ending}")


def test_tied_words_are_called_unranked_only_where_the_table_does_not_rank_them():
    comparison = {"counts": [33, 5, 0], "size": 2, "most": [{"is_real": False}]}
    assert ties_sentence(comparison).startswith("33 words share no neighbours")
    assert "first table starts with" in ties_sentence(comparison | {"most": [{"is_real": True}]})
