"""What `init` and `build CORPUS` choose, and whether what they say of it is true."""

import re

import pytest

from support import write_table
from wordstrata import UserError
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.studies.senses import wants_senses

TEXTS = [f"The bank of {place} has never been so poor." for place in "abcdefghijkl"]
SENSES = ["pos", "neg"] * 6


def start(folder, overrides=(), **columns):
    cells = (it if isinstance(it, list) else [it] * 12 for it in columns.values())
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
    write_table(folder / "c.csv", rows)
    return write_starter(str(folder / "c.csv"), folder / "c.toml", overrides)


@pytest.mark.parametrize(
    ("columns", "taken"),
    [
        ({"sentence": TEXTS, "target": "bank"}, {"text": "sentence", "word": "target"}),
        ({"context": "bank news", "example": TEXTS}, {"text": "example"}),
        ({"sentence": TEXTS[:6] * 2, "context": TEXTS[::-1]}, {"text": "sentence"}),
        ({"sentence": TEXTS, "feats": "A=b|C=d|E=f"}, {"text": "sentence"}),
        ({"text": TEXTS, "target": SENSES}, {}),
        ({"text": TEXTS, "target": ["poor", "rich"] * 6, "start": 4, "end": 8}, {}),
        ({"text": TEXTS, "lemma": "bank", "target": "banks", "start": 4, "end": 8}, {}),
        ({"text": TEXTS, "target": [0, 1] * 6}, {}),
        ({"text": TEXTS, "word": "bank", "position": 1}, {"token": "position"}),
        ({"text": TEXTS, "word": "bank", "position": 5}, {}),
        ({"text": TEXTS, "word": "bank", "position": "left"}, {}),
        ({"text": TEXTS, "offset": 4, "end": 8}, {"start": "offset"}),
        ({"text": TEXTS, "begin": 4, "end_char": 8}, {"start": "begin", "end": "end_char"}),
        ({"text": TEXTS, "offset": 4}, {}),
        ({"text": TEXTS, "offset": 1000, "end_offset": 1040}, {}),
    ],
)
def test_a_column_is_taken_for_ours_only_if_its_cells_fit(tmp_path, columns, taken):
    starter = start(tmp_path, **columns)
    assert starter.values["corpus"].get("columns", {}) == taken
    assert all(f"{theirs!r} as the {ours}" in starter.reasons[0] for ours, theirs in taken.items())
    word = load_corpus(load_config(tmp_path / "c.toml"), Notices()).words[0]
    texts = sorted(columns[taken.get("text", "text")])
    assert word.name == "bank" and sorted(it.text for it in word.instances) == texts


@pytest.mark.parametrize("pointer", ["offsets", "token", "marker"])
def test_a_word_that_is_pointed_at_may_be_irregular(tmp_path, pointer):
    forms = ["geben"] * 3 + ["gibt", "gaben", "gab"] * 3
    texts = [f"Nun, ja, gut, das {form} es {at} Mal." for at, form in enumerate(forms)]
    pointers = {
        "offsets": {"text": texts, "begin": 18, "end": [18 + len(it) for it in forms]},
        "token": {"text": texts, "position": 7},
        "marker": {"text": [re.sub(r"das (\w+)", r"das <t>\1</t>", it) for it in texts]},
    }
    assert start(tmp_path, target="geben", **pointers[pointer]).values["words"] == ["geben"]
    word = load_corpus(load_config(tmp_path / "c.toml"), Notices()).words[0]
    assert sorted(it.target for it in word.instances) == sorted(forms)


def test_columns_are_guessed_past_a_readme_and_in_a_stated_encoding(tmp_path):
    (folder := tmp_path / "c").mkdir()
    (folder / "README.md").write_text("# Keys\n\nSentences about keys.\n")
    (folder / "train.csv").write_text("sentence,target\nВот ключ от дома.,ключ\n", "koi8_r")
    starter = write_starter(str(folder), tmp_path / "c.toml", ["corpus.encoding=koi8_r"])
    assert starter.values["words"] == ["ключ"]


@pytest.mark.parametrize("overrides", [[], ["words=bank"]])
def test_labels_of_whole_texts_are_found(tmp_path, overrides):
    starter = start(tmp_path, overrides, text=TEXTS, label=SENSES)
    assert starter.values["review"] == {"tag": "label"} and "induced" not in str(starter.reasons)


def test_induced_senses_are_promised_only_where_none_are_labelled(tmp_path):
    assert "induced" in str(start(tmp_path, text=TEXTS).reasons)
    (tmp_path / "c.toml").unlink()
    assert "induced" not in str(start(tmp_path, text=TEXTS, sense="a").reasons)


def test_words_that_were_picked_for_labelling_are_no_stop_words(tmp_path):
    words = ["interest"] * 6 + ["bank"] * 6
    texts = [text.replace("bank", word) for text, word in zip(TEXTS, words, strict=True)]
    starter = start(tmp_path, text=texts, word=words, sense=SENSES)
    assert set(starter.values["words"]) == set(words)


def test_chinese_words_are_counted_inside_their_clauses(tmp_path):
    (tmp_path / "a.txt").write_text("我在中国。\n他来中国了。\n中国很大。\n此外\n此外\n", "utf-8")
    starter = write_starter(str(tmp_path / "a.txt"), tmp_path / "c.toml")
    assert starter.reasons[0].startswith("Words: 中国 (3 uses), 此外 (2 uses)")


def test_another_key_of_change_keeps_the_periods_that_were_found(tmp_path):
    starter = start(tmp_path, ["change.pages=2"], text=TEXTS, word="bank", period=[1, 2] * 6)
    assert starter.values["change"] == {"by": "period", "pages": 2}


@pytest.mark.parametrize(
    ("override", "message"), [("review.tag=sens", "Did you mean 'sense'"), ("words.0=x", "words")]
)
def test_a_faulty_override_is_not_written(tmp_path, override, message):
    with pytest.raises(UserError, match=message):
        start(tmp_path, [override], text=TEXTS, word="bank", sense=SENSES)
    assert not (tmp_path / "c.toml").exists()


@pytest.mark.parametrize("tags", [{"pos": "n"}, {}])
def test_senses_are_reviewed_where_no_tag_divides_a_word(tmp_path, tags):
    starter = start(tmp_path, text=TEXTS, word="bank", **tags)
    assert any("Senses will be induced by clustering" in it for it in starter.reasons)
    config = load_config(tmp_path / "c.toml")
    (word,) = load_corpus(config, Notices()).words
    assert (config.review.tag, word.main_tag) == (None, None)
    assert wants_senses(word, config)


def test_a_tag_that_divides_only_a_study_of_several_words_is_kept(tmp_path):
    columns = {"text": TEXTS, "word": ["bank", "poor"] * 6, "category": ["thing", "state"] * 6}
    starter = start(tmp_path, ['words=[{name="both", words=["bank", "poor"]}]'], **columns)
    assert not any("induced" in it for it in starter.reasons)
    assert load_corpus(load_config(tmp_path / "c.toml"), Notices()).words[0].main_tag == "category"
    (tmp_path / "c.toml").unlink()
    assert "review" not in start(tmp_path, ["words=all", "audit.across=true"], **columns).values
