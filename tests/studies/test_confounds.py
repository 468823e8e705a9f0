"""Made-up words in which something other than sense moves the vectors, from corpus to verdict."""

import random
from itertools import pairwise, permutations

import confounded_words as made
import made_up_words
import numpy as np
import pytest

import wordstrata
from small_studies import write_study
from support import DEMO, command, read_table, text_of
from wordstrata.analysis.statistics.baselines import sorted_agreement
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.core.labels import Labelling
from wordstrata.core.records import Corpus
from wordstrata.core.roles import Roles
from wordstrata.studies.selection import Selection


def analysed(folder, study, sections=("matrices",), **keys):
    rows, vectors = study
    keys = {"sections": list(sections), "matrices": {"prove": False}} | keys
    return wordstrata.analyse(write_study(folder, rows, vectors[:, :1], **keys))


def finding(folder, study, **keys):
    (found,) = analysed(folder, study, **keys).records("findings")
    return found


def selection_and_tag(rows):
    word = made.as_word(rows)
    return Selection(word), Labelling(Corpus((word,), {}), None).tag(word, "sense")


@pytest.mark.parametrize(
    ("study", "confound"),
    [
        (made.by_column(0, "author"), "author"),
        (made.by_column(1, "Versuchsperson"), "versuchsperson"),
        (made.by_column(2, "site", values=4), "site"),
        (made.by_column(3, "x", loyalty=0.9), "x"),
        (made.by_template(0), "sentence template"),
        (made.by_length(0), "sentence length"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_a_confound_is_named_whatever_it_is_called(tmp_path, study, confound):
    found = finding(tmp_path, study)
    assert (found["verdict"], found["rival"]) == ("confounded", confound)
    assert (found["section"], found["tag"]) == ("matrices", "sense")
    assert f"but the model may just be separating them by {confound}" in found["claim"]


@pytest.mark.parametrize("kind", made.REAL)
def test_real_senses_are_still_found(tmp_path, kind):
    assert finding(tmp_path, made.REAL[kind](0))["verdict"] == "supported"


def test_a_finer_label_is_a_confound_until_its_role_is_given(tmp_path):
    study = made.by_column(0, "subsense", values=4, real=True)
    assert finding(tmp_path, study)["verdict"] == "confounded"
    given = finding(tmp_path, study, corpus={"roles": {"Subsense": "label"}})
    assert given["verdict"] == "supported"
    with pytest.raises(wordstrata.UserError, match=r"corpus.roles.*Did you mean 'subsense'"):
        finding(tmp_path, study, corpus={"roles": {"subsens": "label"}})


def test_a_rare_sense_far_from_the_rest_is_found(tmp_path):
    word = made_up_words.cloud(0, 200, layers=1)
    word.senses[:], word.forms[:] = np.arange(200) < 6, 0
    word.vectors[:6] += np.random.default_rng(0).normal(size=made_up_words.DIMENSIONS)
    found = finding(tmp_path, made.plain(word, 0))
    assert found["verdict"] == "supported" and found["effect"] - found["rival_effect"] < 0.06


@pytest.mark.parametrize(("uses", "verdict"), [(16, "unclear"), (400, "absent")])
def test_only_many_uses_can_show_that_there_is_no_effect(tmp_path, uses, verdict):
    word = made_up_words.cloud(0, uses, layers=1)
    assert finding(tmp_path, made.plain(word, 0))["verdict"] == verdict


def test_clusters_of_templates_are_not_credited_to_sense(tmp_path):
    rows, _ = made.by_template(0)
    senses = np.unique([row["sense"] for row in rows], return_inverse=True)[1]
    templates = np.arange(120) % 12
    kept = np.flatnonzero(np.isin(templates, [*np.flatnonzero(senses[:12])[:2], senses.argmin()]))
    random = np.random.default_rng(0)
    vectors = random.normal(size=(120, 1, 16)) + 9 * random.normal(size=(12, 1, 16))[templates]
    found = finding(tmp_path, ([rows[at] for at in kept], vectors[kept]), sections=["flows"])
    assert (found["section"], found["tag"], found["verdict"]) == ("flows", "sense", "confounded")
    assert "sentence template" in found["claim"]


@pytest.mark.parametrize("column", ["document", "author", "participant"])
def test_one_sources_cluster_is_no_missing_sense(tmp_path, column):
    study = made.by_column(0, column, values=8, loyalty=0.5)
    suspects = analysed(tmp_path, study, ["review"]).study().suspects()
    assert {row["group"] for row in suspects} == {None}


@pytest.mark.parametrize("column", ["document", "author", "participant"])
def test_a_label_is_not_learnt_from_its_own_source(tmp_path, column):
    """One source's uses all have the wrong label, and so cannot vouch for each other."""
    rows, vectors = made.by_column(0, column, real=True)
    swapped = {"sense a": "sense b", "sense b": "sense a"}
    wrong = {row["id"] for row in rows[::12]}
    rows = [row | {"sense": swapped[row["sense"]]} if row["id"] in wrong else row for row in rows]
    suspects = analysed(tmp_path, (rows, vectors), ["review"]).study().suspects()
    assert {row["id"] for row in suspects if row["score"] > 0} == wrong


def test_the_largest_units_that_are_a_sample_are_the_independent_ones():
    rows, _ = made.by_column(0, "author")
    for columns, tag, unit in (
        (lambda at: {"doc_id": at}, "author", "writer"),
        (lambda at: {"doc_id": at % 24}, "author", "writer"),
        (lambda at: {"doc_id": at % 24, "author": at % 2}, "doc_id", "document"),
        (lambda at: {"doc_id": at % 3, "author": at % 2}, "doc_id", "sentence"),
    ):
        selection, _ = selection_and_tag([row | columns(at) for at, row in enumerate(rows)])
        assert (selection.document_tag, selection.unit) == (tag, unit)


def test_a_gloss_and_a_second_annotators_labels_are_no_confounds():
    rows, _ = made.by_column(0)
    for at, row in enumerate(rows):
        row["gloss"] = f"what {row['sense']} means" if at else "mistyped"
        row["second opinion"] = row["sense"] if at % 5 else "sense a"
    selection, tag = selection_and_tag(rows)
    assert [column.title for column in selection.columns(tag)] == ["participant"]


def test_templates_are_found_in_made_up_sentences_and_not_in_free_ones():
    assert selection_and_tag(made.by_template(1)[0])[0].templates.tolist() == [*range(12)] * 10
    free = [row for row in read_table(DEMO.parent / "demo/corpus.csv") if row["word"] == "cell"]
    assert selection_and_tag([row | {"start": 0, "end": 1} for row in free])[0].templates is None


@pytest.mark.parametrize("seed", range(3))
def test_the_baseline_of_a_quantity_is_the_mean_over_all_sorted_orders(seed):
    chance = random.Random(seed)
    labels, ranks = ([chance.randrange(3) for _ in range(6)] for _ in range(2))
    orders = [it for it in permutations(range(6)) if [ranks[at] for at in it] == sorted(ranks)]
    right = np.mean([[labels[a] == labels[b] for a, b in pairwise(order)] for order in orders])
    codes = LabelCodes.of([[label] for label in labels])
    assert sorted_agreement(codes, np.array(ranks), is_ordered=True) == pytest.approx(right)


@pytest.mark.parametrize(
    ("tag", "role"),
    [("Doc_ID", "document"), ("userName", "writer"), ("XPOS", "pos"), ("first_rater", "annotator"),
     ("Year", "period"), ("genre", "other"), ("documentary", "other")],
)  # fmt: skip
def test_a_name_suggests_a_role_and_the_config_overrules_it(tag, role):
    assert (Roles().of(tag), Roles({tag.lower(): "label"}).of(tag)) == (role, "label")


@pytest.mark.parametrize("roles", [{}, {"participant": "writer"}])
@pytest.mark.usefixtures("long_build")
def test_check_and_the_site_show_the_roles_and_say_when_no_documents_are_known(tmp_path, roles):
    rows, vectors = made.by_column(0)
    keys = {"sections": ["matrices"], "matrices": {"prove": False}, "corpus": {"roles": roles}}
    config = write_study(tmp_path, rows[:36], vectors[:36, :1], **keys)
    site = wordstrata.build(config, tmp_path / "site").parent
    pages = [text_of((site / it).read_text("utf-8")) for it in ("methods.html", "index.html")]
    printed, role = command("check", config).stdout, "writer" if roles else "possible confound"
    assert f"sense: label\n  participant: {role}\n" in printed
    cells = "the writerthe authors" if roles else "a possible confoundits name and values"
    assert f"participant{cells}" in pages[0]
    for text in (printed, *pages):
        assert ("No documents or writers are known" in text) == (not roles)


@pytest.mark.parametrize(
    ("column", "cell", "is_confound"),
    [
        ("headline", lambda at, sense: "yes" if sense == "sense a" and at % 7 else "", True),
        ("gloss", lambda at, sense: f"what {sense} means" + "." * (at % 9 == 0), False),
        ("annotator2", lambda at, sense: str(int(sense == "sense a")), False),
    ],
)
def test_what_only_repeats_the_labels_is_no_confound(column, cell, is_confound):
    rows, _ = made.by_column(0)
    rows = [row | {column: cell(at, row["sense"])} for at, row in enumerate(rows)]
    selection, tag = selection_and_tag(rows)
    assert (column in [found.title for found in selection.columns(tag)]) == is_confound


def test_a_treebanks_features_compete_with_a_sense_but_not_with_the_part_of_speech():
    rows, _ = made.by_column(0, "VerbForm", values=4)
    word = made.as_word([row | {"upos": row["sense"].upper(), "post_id": ""} for row in rows])
    labelling, selection = Labelling(Corpus((word,), {}), None), Selection(word)
    titles = {
        name: [column.title for column in selection.columns(labelling.tag(word, name))]
        for name in ("sense", "upos")
    }
    assert titles == {"sense": ["VerbForm", "part of speech (UPOS)"], "upos": []}


def test_a_drift_along_any_column_of_numbers_is_a_confound(tmp_path):
    rows, _ = made.by_column(0)
    random, ages = np.random.default_rng(0), np.arange(120) % 40
    rows = [
        row | {"participant": "", "age": age, "sense": "ab"[int(age > 19)]}
        for row, age in zip(rows, ages, strict=True)
    ]
    vectors = (
        5 + random.normal(size=(120, 1, 16)) + ages[:, None, None] * random.normal(size=16) / 4
    )
    found = finding(tmp_path, (rows, vectors))
    assert (found["verdict"], found["rival"]) == ("confounded", "age")


@pytest.mark.parametrize("documents", [1, 2])
def test_a_missing_sense_is_found_inside_one_large_document(tmp_path, documents):
    word = made_up_words.cloud(0, 100, layers=1)
    word.senses[:], word.forms[:] = np.arange(100) % 2, 0
    word.documents[:] = (np.arange(100) >= 80) * (documents - 1)
    word.vectors[:24:2] += np.random.default_rng(0).normal(size=made_up_words.DIMENSIONS)
    suspects = analysed(tmp_path, made.plain(word, 0), ["review"]).study().suspects()
    assert {row["id"] for row in suspects if row["group"] is not None} == {
        f"u{at}" for at in range(0, 24, 2)
    }


@pytest.mark.parametrize("column", ["author", "participant", "year"])
def test_induced_senses_that_are_the_values_of_a_column_are_confounded(tmp_path, column):
    rows, _ = made.by_column(0, column, values=3)
    random = np.random.default_rng(0)
    vectors = (
        random.normal(size=(120, 1, 16)) + 5 * random.normal(size=(3, 1, 16))[np.arange(120) % 3]
    )
    rows = [row | {"sense": "ab"[at // 60]} for at, row in enumerate(rows)]
    found = finding(tmp_path, (rows, vectors), sections=["senses"])
    assert found["verdict"] == "confounded" and column in found["claim"]
