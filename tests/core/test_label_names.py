import pytest

import wordstrata
from small_studies import rows_of, write_study
from wordstrata.core.label_names import LabelNames, is_sense_key, short_gloss
from wordstrata.core.labels import Labelling
from wordstrata.core.records import Corpus, Instance, Word
from wordstrata.studies.withholding import cut_instance

VERB = "work%2:41:06::"
TEXTS = [
    ("Nobody could work there.", VERB),
    ("Long ago they said that we should work out every sum before the bell rang.", VERB),
    ("She will work out a plan.", VERB),
    ("He must work out every night.", f"{VERB};other"),
    ("Nobody could work there.", "other"),
]


def named(label, texts=TEXTS, context="all", target="work"):
    uses = [
        Instance(f"u{at}", text, text.index(target), text.index(target) + len(target), {"sense": s})
        for at, (text, s) in enumerate(texts)
    ]
    word = Word(target, tuple(cut_instance(use, context) for use in uses), len(uses), "sense")
    return LabelNames("sense", word).name_and_detail(label, "")


@pytest.mark.parametrize(
    ("context", "name"),
    [
        ("all", "a verb, as in “…said that we should work out every sum before…”"),
        (1, "a verb, as in “…should work out…”"),
        (0, "a verb, as in “…work…”"),
        ("ids", "a verb, as in use u0"),
    ],
)
def test_a_key_with_no_gloss_quotes_a_typical_use_as_far_as_it_is_published(context, name):
    assert named(VERB, context=context) == (name, f"{VERB}; no gloss found")


def test_a_short_key_stays_in_its_name_and_text_with_no_spaces_is_cut():
    text = "很" * 40 + "细胞" + "小" * 40
    name, _ = named("2", [(text, "2")], target="细胞")
    assert name == f"2, as in “…{'很' * 12}细胞{'小' * 12}…”"


def test_a_readable_label_and_a_key_with_no_use_quote_nothing():
    assert named("other") == ("other", "")
    assert named("work%1:04:00::") == ("a noun", "work%1:04:00::; no gloss found")


def test_only_sense_keys_count_as_such():
    keys = ["bank.n.01", "08420278-n", "bn:00008364n", "bank_2", "BANK1", "bank.01", "bank-n-1a"]
    assert all(is_sense_key(key, "label", "bank") for key in keys)
    assert all(is_sense_key(key, "sense_id") for key in ("0", "-1", "2.1", "s3", "sense 4"))
    plain = ["money", "NOUN", "NN1", "1850", "br-j32", "B-PER", "banks", "50%"]
    assert not any(is_sense_key(label, "label", "bank") for label in plain)


def test_a_page_names_a_key_by_its_sentence(tmp_path):
    rows = rows_of(labels=("bank%1:14:00::", "river"))
    config = write_study(tmp_path, rows, sections=["matrices"])
    site = wordstrata.build(config, tmp_path / "site").parent
    assert "a noun, as in “The bank number 0.”" in next(site.glob("matrices-*")).read_text("utf-8")


@pytest.mark.parametrize(
    ("gloss", "short"),
    [
        ("the way something is with respect to its main attributes", "the way something is"),
        ("(physics) the rate of doing work; measured in watts", "the rate of doing work"),
        (
            "a politically organized body of people under a single government",
            "a politically organized body of people",
        ),
        ("the territory occupied by one of the districts of a nation", "the territory"),
        ("the group of people comprising the government of a state", "the group of people"),
        ("a room where a prisoner is kept", "a room where a prisoner is kept"),
        ("Ufer eines fließenden oder stehenden Gewässers",) * 2,
        ("exert oneself by doing mental or physical work for a purpose", "exert oneself"),
        ("the occupation for which you are paid a wage or a salary", "the occupation"),
        (
            "Ufer eines fließenden oder stehenden Gewässers " * 2,
            "Ufer eines fließenden oder stehenden…",
        ),
    ],
)
def test_a_long_gloss_is_shortened_where_a_clause_ends(gloss, short):
    assert short_gloss(gloss) == short


def test_glosses_that_would_be_shortened_alike_stay_whole():
    start = "a long and narrow piece of land "
    glosses = {"1": start + "beside water; a shore", "2": start + "beside water; a dike"}
    glosses["3"] = "a financial institution that accepts deposits and lends money"
    uses = tuple(Instance(it, "bank", 0, 4, {"sense": it}) for it in glosses)
    word = Word("bank", uses, 3, "sense")
    labels = Labelling(Corpus((word,), glosses), None).tag(word, "sense").labels
    assert [it.name for it in labels] == [glosses["1"], glosses["2"], "a financial institution"]
    assert labels[2].detail == f"{glosses['3']} (3)"


def test_senses_with_no_gloss_and_the_same_words_around_them_get_different_names():
    keys = ("work%1:04:00::", "work%1:06:00::", "work%2:41:00::")
    uses = tuple(Instance(key, "work", 0, 4, {"sense": key}) for key in keys)
    names = LabelNames("sense", Word("work", uses, 3, "sense"))
    assert [names.name_and_detail(key, "")[0] for key in keys] == [
        "a noun (1), as in “work”",
        "a noun (2), as in “work”",
        "a verb, as in “work”",
    ]
