"""Decisions and corrections as spreadsheets and people leave them."""

import shutil

import pytest

from compat.releases import RELEASES
from support import read_table, write_table
from wordstrata.commands.merge import merge
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.run.plan import make_plan
from wordstrata.sources.corpus.loading import load_corpus


@pytest.fixture
def sample(tmp_path):
    ignored = shutil.ignore_patterns("site*")
    return shutil.copytree(RELEASES[0], tmp_path / "sample", ignore=ignored)


def merged(sample, old="", new="", times=1, encoding="utf-8"):
    """Merge B's decisions after an edit. Return the corrected labels, the notices and the rest."""
    text = (sample / "decisions-B.csv").read_text("utf-8-sig")
    assert old in text
    (sample / "edited.csv").write_bytes(text.replace(old, new, times).encode(encoding, "replace"))
    result = merge(load_config(sample / "study.toml"), [sample / "edited.csv"], sample / "out")
    notices = " ".join(map(str, result.notices))
    return {it.id: it.new for it in result.corrections}, notices, result.review.unused


def corrected(sample, rows, encoding="utf-8"):
    (sample / "own.csv").write_bytes(rows.encode(encoding, "replace"))
    config, notices = (
        load_config(sample / "study.toml", ["corpus.corrections='own.csv'"]),
        Notices(),
    )
    word = load_corpus(config, notices).words[0]
    return {it.id: it.tags for it in word.instances}, " ".join(map(str, notices.all()))


CHANGE = '"change","money"'


@pytest.mark.parametrize("label", ["брег", "岸", "речной берег"])
def test_a_label_that_became_question_marks_is_refused(sample, label):
    with pytest.raises(UserError, match=r"edited.csv, line \d+: new_label is '\?.*UTF-8"):
        merged(sample, CHANGE, f"change,{label}", encoding="cp1252")
    with pytest.raises(UserError, match=r"own.csv, line 2: the new label is '\?.*UTF-8"):
        corrected(sample, f"word,id,tag,new,comment\nbank,001,sense,{label},café\n", "cp1252")


def test_a_label_with_some_question_marks_is_reported(sample):
    labels, notices, _ = merged(sample, CHANGE, "new,břeh", encoding="cp1252")
    assert "b?eh" in labels.values() and "'b?eh' may have lost letters" in notices
    assert "?" in merged(sample, CHANGE, "new,?")[0].values()


def test_a_change_matches_the_words_label_or_is_reported(sample):
    expected, notices, _ = merged(sample)
    assert notices == ""
    labels, notices, _ = merged(sample, CHANGE, "change,Money")
    assert labels == expected and "'Money' is read as 'money'" in notices
    labels, notices, _ = merged(sample, CHANGE, "change,monye")
    assert "monye" in labels.values() and "did not have (Did you mean 'money'?)" in notices


def test_so_it_does_beside_a_decision_about_a_taggers_label(sample):
    rows = read_table(sample / "decisions-B.csv")
    change = next(row for row in rows if row["new_label"] == "money")
    guess = change | {"tag": "guess", "action": "keep", "new_label": ""}
    file = write_table(sample / "edited.csv", [change | {"new_label": "Money"}, guess])
    config = load_config(sample / "study.toml", ["taggers=[{tag='guess', model='a/b'}]"])
    assert [it.new for it in merge(config, [file], sample / "out").corrections] == ["money"]


@pytest.mark.usefixtures("real_model")
def test_ids_that_lost_their_zeros_are_found_by_fingerprint(sample):
    expected = merged(sample)[0]
    labels, notices, unused = merged(sample, "\"'0", '"', times=-1)
    assert (labels, unused) == (expected, []) and "as 12 for 012" in notices
    config = load_config(sample / "study.toml", ["review.decisions='edited.csv'"])
    review = make_plan(config, Cache()).review
    assert {it.instance.id: it.label for it in review.with_status("changed")} == expected


def test_an_id_that_changed_otherwise_is_named_as_the_cause(sample):
    [(_, reason)] = merged(sample, "'012", "12-Jan")[2]
    assert reason == "the corpus has this sentence, but under another id"


def test_corrections_whose_ids_lost_their_zeros(sample):
    sheet = sample / "merged" / "corrections.csv"
    tags, notices = corrected(sample, sheet.read_text("utf-8-sig").replace(",'0", ","))
    rows = [row for row in read_table(sheet) if row["word"] == "bank"]
    assert rows and all(tags[row["id"][1:]]["sense"] == row["new"] for row in rows)
    assert "Not applied" not in notices
    tags, notices = corrected(sample, "word,id,tag,new\nbank,1,sense,x\n")
    assert tags["001"]["sense"] != "x" and "has lost its zeros" in notices


@pytest.mark.parametrize(
    ("tag", "hint"),
    [("Meaning", "Write 'sense'"), ("Sense", "Write 'sense'"), ("label", "It has: .*genre")],
)
def test_a_correction_to_a_tag_that_the_corpus_lacks_is_refused(sample, tag, hint):
    with pytest.raises(UserError, match=f"own.csv, line 2: the corpus has no tag '{tag}'. {hint}"):
        corrected(sample, f"word,id,tag,new\nbank,001,{tag},river\n")
