import pytest

from support import MINILM, load, write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.starter.survey import Survey

ROWS = range(12)
HALVES = ["a" if n < 6 else "b" for n in ROWS]
DECOYS = {
    "context_id": list(ROWS),
    "item": [f"x{n}" for n in ROWS],
    "pair_id": [n // 2 for n in ROWS],
    "doc_id": [n // 3 for n in ROWS],
    "anchor": [f"This is sentence number {n % 2}." for n in ROWS],
    "orth": ["cell", "Cell"] * 6,
    "pos": ["NN"] * 12,
    "label": ["yes"] * 12,
    "taken_from": [f"part{n % 2}.txt" for n in ROWS],
    **dict.fromkeys(("labeled_by", "sense_annotator", "coder", "label_source"), "xy" * 6),
    **dict.fromkeys(("source_file", "n_senses", "sense_count"), "12" * 6),
}


def choices(folder, columns):
    """The main tag of a build and of `init`, where each row holds the word twice."""
    texts = [f"A cell beside cell {n}" for n in ROWS]
    rows = [{name: cells[n] for name, cells in columns.items()} for n in ROWS]
    write_table(
        folder / "c.csv", [row | {"word": "cell", "text": texts[n]} for n, row in enumerate(rows)]
    )
    return load(folder, "c.csv")[0].words[0].main_tag, Survey({"path": "c.csv"}, folder).tag


@pytest.mark.parametrize("name", DECOYS)
def test_an_id_a_sentence_or_a_tag_with_one_label_is_never_chosen(tmp_path, name):
    assert choices(tmp_path, {name: DECOYS[name]}) == (None, None)
    assert choices(tmp_path, {name: DECOYS[name], "reading": HALVES}) == ("reading", "reading")


@pytest.mark.parametrize(
    "names",
    [
        ("genre", "sense_id"),
        ("pos", "meaning"),
        ("predict_sense_id", "gold_sense_id"),
        ("sense_id", "sense"),
        ("genre", "class_id"),
        ("ner", "upos"),
        ("sense_annotator", "annotator_sense"),
        ("genre", "sense_annotator1"),
        ("num_senses", "sense_number"),
    ],
)
def test_a_telling_name_wins_over_the_order_of_columns(tmp_path, names):
    assert choices(tmp_path, dict.fromkeys(names, HALVES)) == (names[1], names[1])


def test_a_definition_may_be_a_label(tmp_path):
    glosses = [f"The smallest living unit of an organism, of kind {half}." for half in HALVES]
    assert choices(tmp_path, {"definition": glosses}) == ("definition", "definition")


def test_a_word_with_one_sense_keeps_the_tag_that_divides_the_other_words(tmp_path):
    rows = [
        {
            "text": f"A {word} {n}",
            "genre": "xy"[n % 2],
            "sense": HALVES[n] if word == "cell" else "c",
        }
        for word in ("cell", "atom")
        for n in ROWS
    ]
    write_table(tmp_path / "c.csv", rows)
    words = load(tmp_path, "c.csv", words=["cell", "atom"])[0].words
    assert [word.main_tag for word in words] == ["sense", "sense"]


def test_a_review_that_is_asked_for_has_the_only_sense_to_review(tmp_path):
    write_table(tmp_path / "corpus.csv", [{"text": f"A cell {n}", "sense": "a"} for n in ROWS])
    cache, chosen = Cache(), []
    for sections in (["matrices"], ["review"]):
        config = load_config(write_config(tmp_path, models=[MINILM], sections=sections))
        chosen.append(load_corpus(config, Notices(), cache=cache).words[0].main_tag)
    assert chosen == [None, "sense"]


def test_a_correction_may_give_a_word_its_second_sense(tmp_path):
    write_table(tmp_path / "c.csv", [{"id": n, "text": f"A cell {n}", "sense": "a"} for n in ROWS])
    write_table(tmp_path / "fix.csv", [{"word": "cell", "id": 1, "tag": "sense", "new": "b"}])
    assert load(tmp_path, "c.csv", corrections="fix.csv")[0].words[0].main_tag == "sense"


@pytest.mark.parametrize(
    ("labels", "is_noted"),
    [
        (("bird", "bird."), True),
        (("bird", "'Bird'"), True),
        (("sea bird", "sea-bird"), True),
        (("PRP", "PRP$"), False),
        (("1", "-1"), False),
        ((".", ","), False),
    ],
)
def test_labels_that_differ_by_a_slip_get_a_note(tmp_path, labels, is_noted):
    write_table(tmp_path / "c.csv", [{"text": f"A cell {n}", "sense": labels[n % 2]} for n in ROWS])
    assert ("count as two labels" in "".join(load(tmp_path, "c.csv")[1])) == is_noted
