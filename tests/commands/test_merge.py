import json

import pytest

from annotation.deciding import Project
from support import command, load, read_table, snapshot, write_table
from wordstrata import UserError

CORRECTIONS = "merged/corrections.csv"
ROWS = [{"id": f"r{n}", "text": f"Cell number {n}", "sense": "ab"[n % 2]} for n in range(12)]


@pytest.fixture
def project(tmp_path):
    write_table(tmp_path / "corpus.csv", ROWS)
    return Project(tmp_path)


def changes(project, **corpus):
    original = {row["id"]: row["sense"] for row in ROWS}
    return dict(project.labels(**corpus).items() - original.items())


@pytest.mark.usefixtures("long_build")
def test_agreed_changes_apply_and_conflicts_do_not(project, tmp_path):
    one = project.decide("one", {"r0": "b", "r1": "keep", "r2": "b", "r3": "c", "r4": "unsure"})
    two = project.decide("two", {"r0": "b", "r1": "keep", "r2": "keep", "r3": "unsure"})
    original = (tmp_path / "corpus.csv").read_bytes()
    result = command("merge", "config.toml", one, two, cwd=tmp_path)
    assert "2 changed, 1 kept, 1 unsure, 1 in conflict" in result.stdout
    assert "Conflict, not applied: cell r2: one says 'b', two says 'a'" in result.stdout
    # Labels b b b against b b a: no better than chance.
    assert "3 uses that several annotators decided: Krippendorff's alpha 0.000" in result.stdout
    assert "Cohen's kappa, one and two: 0.000 (2 of 3 agreed)" in result.stdout
    assert changes(project, corrections=CORRECTIONS) == {"r0": "b", "r3": "c"}
    assert changes(project, path="merged/corpus") == {"r0": "b", "r3": "c"}
    assert len(read_table(tmp_path / "merged" / "changes.csv")) == 9
    assert (tmp_path / "corpus.csv").read_bytes() == original


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ({"text": "Cell number nought"}, "the sentence has since changed"),
        ({"sense": "z"}, "the label has since changed"),
        (
            {"id": "renamed"},
            "the corpus has this sentence, but under another id",
        ),
        ({"id": "gone", "text": "Another cell"}, "the use is not in the corpus"),
    ],
)
def test_a_decision_on_something_that_has_changed_is_reported(project, tmp_path, edit, reason):
    file = project.decide("one", {"r0": "b", "r1": "a"})
    project.merge(file, output="earlier")
    write_table(tmp_path / "corpus.csv", [ROWS[0] | edit, *ROWS[1:]])
    merged = project.merge(file)
    assert [(decision.id, why) for decision, why in merged.review.unused] == [("r0", reason)]
    assert [correction.id for correction in merged.corrections] == ["r1"]
    corpus, notices = load(tmp_path, "corpus.csv", corrections="earlier/corrections.csv")
    assert [it.tags["sense"] for it in corpus.words[0].instances[:2]] == [
        edit.get("sense", "a"),
        "a",
    ]
    assert any(it.startswith("Not applied") and "corrections.csv, line 2" in it for it in notices)


def test_an_annotators_later_file_wins_and_a_repeated_file_counts_once(project):
    early = project.decide("one", {"r0": "b"})
    late = project.decide("one", {"r0": "c"}, time="2026-02-02")
    merged = project.merge(late, early, late)
    assert [correction.new for correction in merged.corrections] == ["c"]
    assert (len(merged.review.unused), merged.review.agreement.instances) == (1, 0)


def test_a_second_round_keeps_and_can_overrule_the_first(project):
    uninformed = project.decide("three", {"r4": "keep"})
    project.merge(project.decide("one", {"r0": "b", "r2": "b", "r4": "b"}))
    project.corpus["corrections"] = CORRECTIONS
    merged = project.merge(project.decide("two", {"r2": "a", "r1": "a"}), uninformed)
    assert [outcome.instance.id for outcome in merged.review.with_status("conflict")] == ["r4"]
    assert changes(project) == {"r0": "b", "r1": "a", "r4": "b"}


def test_corrections_do_not_change_who_is_in_the_sample(project):
    project.corpus["max_instances"] = 6
    sample = project.labels()
    project.merge(project.decide("one", dict.fromkeys(sample, "b")))
    expected = dict.fromkeys(sample, "b")
    assert project.labels(corrections=CORRECTIONS) == expected
    assert project.labels(corrections=CORRECTIONS, path="merged/corpus") == expected


def test_a_correction_can_be_written_by_hand(project, tmp_path):
    (tmp_path / "mine.csv").write_text("word,id,tag,new\ncell,r5,sense,007\n")
    assert changes(project, corrections="mine.csv") == {"r5": "007"}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-30], "damaged or cut short"),
        (lambda text: '{"name": "a package"}', "not a decisions file"),
        (lambda text: "id,text\n1,A cell\n", "not a decisions file"),
        (lambda text: "\x00\x01binary", "not a decisions file"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade wordstrata"),
        (lambda text: text.replace('"cell"', '"bank"'), "none of its decisions matches a use"),
        (lambda text: text.replace('"change"', '"chnage"'), "decision 1, .*Did you mean 'change'"),
        (lambda text: text.replace('"r0"', "null"), "decision 1, id is missing"),
    ],
)
def test_a_damaged_or_foreign_file_is_named_and_nothing_is_lost(project, tmp_path, spoil, message):
    good, bad = project.decide("one", {"r0": "b"}), project.decide("two", {"r0": "b"})
    project.merge(good)
    bad.write_text(spoil(bad.read_text()))
    before = snapshot(tmp_path)
    with pytest.raises(UserError, match=f"{bad.name}.*{message}"):
        project.merge(good, bad)
    assert snapshot(tmp_path) == before


def test_the_corpus_and_edited_results_are_never_overwritten(project, tmp_path):
    file = project.decide("one", {"r0": "b"})
    with pytest.raises(UserError, match="did not write"):
        project.merge(file, output=".")
    project.merge(file)
    project.corpus["path"] = "merged/corpus"
    with pytest.raises(UserError, match="overlaps the corpus"):
        project.merge(file)
    project.corpus["path"] = "corpus.csv"
    (tmp_path / CORRECTIONS).write_text("word,id,tag,new\ncell,r5,sense,x\n")
    with pytest.raises(UserError, match="was edited after the last merge"):
        project.merge(file)
    assert json.loads((tmp_path / "merged" / "agreement.json").read_text())["annotators"] == ["one"]


def test_a_late_dissent_withdraws_a_correction_and_a_row_of_ones_own_settles_it(project, tmp_path):
    one, two = project.decide("one", {"r0": "b", "r2": "b"}), project.decide("two", {"r0": "keep"})
    project.merge(one)
    project.corpus["corrections"] = CORRECTIONS
    project.merge(one, two)
    assert changes(project) == {"r2": "b"}
    rows = read_table(tmp_path / CORRECTIONS)
    write_table(
        tmp_path / CORRECTIONS,
        [rows[0] | {"new": "a"}, {"word": "cell", "id": "r0", "tag": "sense", "new": "c"}],
    )
    review = project.merge(one, two).review
    assert [(o.status, o.is_ruling) for o in review.outcomes] == [("changed", True), ("kept", True)]
    assert changes(project) == {"r0": "c"}


def test_a_confirmation_adds_its_name_and_a_comment_cancels_nothing(project):
    first = project.decide("one", {"r0": "b"})
    comment = project.decide("One", {"r0": "unsure"}, time="2026-02-02")
    comment.write_text(comment.read_text().replace('"unsure"', '"none", "comment": "Hm."'))
    assert project.merge(first, comment).review.agreement.annotators == ["one"]
    project.corpus["corrections"] = CORRECTIONS
    (correction,) = project.merge(project.decide("two", {"r0": "keep"})).corrections
    assert (correction.new, correction.annotators, correction.comment) == ("b", "one; two", "Hm.")
