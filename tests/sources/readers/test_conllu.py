import pytest

from support import instances_of, load, shared_data
from wordstrata import UserError

CONLLU = """# newdoc id = d1
# sent_id = s1
# text = Cells  don't grow zum Licht.
1 Cells cell NOUN NNS Number=Plur 4 nsubj _ Sense=bio
2-3 don't _ _ _ _ _ _ _ _
2 do do AUX VBP _ 4 aux _ _
3 n't not PART RB _ 4 advmod _ _
4 grow grow VERB VB _ 0 root _ _
4.1 cell cell NOUN NN _ _ _ 4:obj _
5-6 zum _ _ _ _ _ _ _ _
5 zu zu ADP APPR _ 7 case _ _
6 dem der DET ART _ 7 det _ _
7 Licht Licht NOUN NN _ 4 obl _ SpaceAfter=No
8 . . PUNCT . _ 4 punct _ _

"""
CONLLU = "".join(
    line if line.startswith("#") else line.replace(" ", "\t") for line in CONLLU.splitlines(True)
)


def test_tokens_keep_their_ids_tags_and_place_in_the_text(tmp_path):
    (cell,) = instances_of(tmp_path, CONLLU)
    assert (cell.id, cell.text, cell.target) == ("s1:1", "Cells  don't grow zum Licht.", "Cells")
    assert cell.tags == {
        "document": "d1",
        "upos": "NOUN",
        "xpos": "NNS",
        "deprel": "nsubj",
        "lemma": "cell",
        "Number": "Plur",
        "Sense": "bio",
    }
    corpus, notices = load(tmp_path, "corpus.csv", ["not", "der", "cell"])
    assert [word.instances[0].target for word in corpus.words] == ["n't", "zum", "Cells"]
    assert notices == ["Skipped: an empty node, which has no text (corpus.csv, line 9)"]


def test_without_a_text_comment_the_spacing_comes_from_misc(tmp_path):
    (cell,) = instances_of(tmp_path, CONLLU[CONLLU.index("1\tCells") :])
    assert cell.text == "Cells don't grow zum Licht."


def test_words_can_match_by_form(tmp_path):
    assert instances_of(tmp_path, CONLLU, words=["cells"], match="form")[0].id == "s1:1"
    with pytest.raises(UserError, match="no uses of"):
        instances_of(tmp_path, CONLLU, words=["cells"])


def test_a_broken_line_is_named(tmp_path):
    with pytest.raises(UserError, match=r"line 8: .* this line has 9"):
        instances_of(tmp_path, CONLLU.replace("grow\tVERB", "grow VERB"))


def test_the_english_web_treebank_gives_the_known_counts(tmp_path):
    corpus, _ = load(tmp_path, shared_data("ud/en_ewt-r2.2.conllu"), ["her", "were"], match="form")
    assert [word.total for word in corpus.words] == [259, 477]
    assert {i.target.lower() for word in corpus.words for i in word.instances} == {"her", "were"}
