from wordstrata.core.labels import Labelling
from wordstrata.core.records import Corpus, Instance, Word
from wordstrata.studies.group_caveats import group_caveats


def caveats(endings):
    """Those of the first four of nine uses. The last use has another label."""
    forms = [f"cell{ending}".strip() for ending in endings]
    pairs = zip(forms, "aaaaaaaab", strict=True)
    uses = tuple(Instance("", form, 0, len(form), {"sense": sense}) for form, sense in pairs)
    word = Word("cell", uses, len(uses), "sense")
    return group_caveats(word, Labelling(Corpus((word,), {}), None).tag(word, "sense"), range(4))


def test_a_group_says_that_it_is_one_form():
    (form,) = caveats("sss     s")
    assert form.startswith("3 of the 4 uses have the word form “cells”, compared with 0 of")


def test_what_the_whole_label_shares_or_few_members_do_is_no_caveat():
    assert caveats("s" * 9) == caveats("ss       ") == []
