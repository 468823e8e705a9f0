"""Entries, names that people give, the tagger that learns from examples, and `label`."""

import tomllib
from html import unescape

import numpy as np
import pytest

import wordstrata
from small_studies import write_study
from support import manifest, read_json_lines, read_table, text_of, write_config, write_table
from wordstrata.commands.label import label
from wordstrata.commands.merge import merge
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.spreadsheet_csv import write_sheet

CUES = ("river", "savings", "blood")
SENSES = np.array([0, 0, 0, 1, 1, 2] * 20)
TAGGER = [{"tag": "sense", "kind": "examples"}]


def write_bank(folder, labelled=(), senses=SENSES, documents=None, noise=0.5, **keys):
    """Write uses of three senses. Only the rows in `labelled` have their label."""
    documents = np.arange(len(senses)) // 4 if documents is None else documents
    rows = [
        {"id": f"u{at}", "word": "bank", "text": f"Line{at} of part{at} has a {CUES[it]} bank."}
        | {"year": 1990 - at, "document": f"d{documents[at]}"}
        | ({"sense": CUES[it]} if at in labelled else {})
        for at, it in enumerate(senses)
    ]
    random = np.random.default_rng(0)
    centres = random.normal(size=(99, 1, 48))
    vectors = centres[documents if keys.pop("by_document", False) else senses]
    vectors = vectors + noise * random.normal(size=(len(rows), 2, 48))
    return write_study(folder, rows, vectors, **{"sections": ["senses"]} | keys)


def built(config, *overrides):
    """Return the site, its first study's data folder, and the text of that study's entry."""
    site = wordstrata.build(config, config.with_name("site"), overrides=overrides).parent
    page = min(site.glob("senses-*.html"))
    return site, site / manifest(site)["studies"][0]["data"], text_of(page.read_text("utf-8"))


def name_in_a_packet(config, names):
    """Merge the decisions that give the sample's groups these names, and return the folder."""
    rows = [
        {"word": "bank", "id": use.id, "tag": "sense", "fingerprint": use.fingerprint, "label": ""}
        | {"action": "new", "new_label": name, "annotator": "A", "format": "wordstrata-decisions-1"}
        for use in load_corpus(load_config(config), Notices()).words[0].instances
        if (name := names[SENSES[int(use.id[1:])]])
    ]
    config.with_name("a.csv").write_bytes(write_sheet(list(rows[0]), rows))
    return merge(
        load_config(config), [config.with_name("a.csv")], config.with_name("merged")
    ).folder


def test_an_induced_sense_is_named_by_its_phrase_and_quoted_from_its_earliest_year(tmp_path):
    _, data, page = built(write_bank(tmp_path))
    entry = read_json_lines(data / "induced_entry.jsonl")
    names = [it["name"] for it in read_json_lines(data / "descriptions.jsonl")]
    assert names == [f"{cue} bank" for cue in CUES]
    assert [it["share"] for it in entry] == pytest.approx([1 / 2, 1 / 3, 1 / 6])
    assert [it["quotations"][0] for it in entry] == ["u116", "u118", "u119"]
    assert "has a blood bank. 1871d29the earliest" in page


def test_shares_are_those_of_the_corpus_although_labels_share_the_sample_equally(tmp_path):
    config = write_bank(tmp_path, range(120), corpus={"max_instances": 30})
    entry = read_json_lines(built(config, "senses.every_word=false")[1] / "entry.jsonl")
    assert [it["uses"] for it in entry] == [10, 10, 10]
    assert {it["sense"]: it["share"] for it in entry} == pytest.approx(
        {"river": 1 / 2, "savings": 1 / 3, "blood": 1 / 6}
    )


def test_a_site_of_entries_opens_with_a_sentence_and_a_figure(tmp_path):
    overview = text_of((built(write_bank(tmp_path))[0] / "index.html").read_text("utf-8"))
    assert "the uses form several groups, but sentence template could explain them." in overview
    assert "The uses form 3 groups" in overview and "river bank" in overview


def test_a_word_with_no_groups_is_not_said_to_have_one_sense(tmp_path):
    site, _, page = built(write_bank(tmp_path, senses=0 * SENSES))
    overview = text_of((site / "index.html").read_text("utf-8"))
    assert "no separate senses were found" in overview and "uses form" not in overview
    assert "does not show that the word has only one sense" in page and "100%" not in page


def test_withheld_text_reaches_no_name_phrase_or_list(tmp_path):
    site, *_ = built(write_bank(tmp_path, corpus={"context": 0}))
    files = (it for it in site.rglob("*") if it.is_file() and it.parent.name != "static")
    assert not [file for file in files if b"savings" in file.read_bytes()]


def test_names_in_the_config_join_groups_and_survive_a_sample_without_their_examples(tmp_path):
    names = [
        {"word": "bank", "name": "store", "examples": ["u3", "u5"], "definition": "a safe place"}
    ]
    config = write_bank(tmp_path, senses=SENSES, corpus={"max_instances": 70})
    for seed in range(20):
        sample = load_corpus(load_config(config, [f"seed={seed}"]), Notices()).words[0].instances
        if {"u3", "u5"}.isdisjoint(use.id for use in sample):
            break
    else:
        pytest.fail("every sample has an example")
    lines = "".join(f"{key} = {value!r}\n" for key, value in names[0].items())
    config.write_text(f"{config.read_text()}[[senses.names]]\n{lines}", "utf-8")
    _, data, page = built(config, f"seed={seed}")
    found = {it["id"]: it["sense"] for it in read_json_lines(data / "senses.jsonl")}
    assert all((name == "store") == bool(SENSES[int(id_[1:])]) for id_, name in found.items())
    assert "2 induced senses" in page and "a safe place" in page and "guess" not in page


def test_the_lines_that_an_entry_offers_name_its_senses(tmp_path):
    config = write_bank(tmp_path)
    html = next(built(config)[0].glob("senses-*.html")).read_text("utf-8")
    lines = unescape(html.partition('<pre id="naming">')[2].partition("</pre>")[0])
    assert len(tomllib.loads(lines)["senses"]["names"]) == 3
    config.write_text(config.read_text() + lines.replace("blood bank", "<b>&"), "utf-8")
    _, data, page = built(config)
    assert read_json_lines(data / "senses.jsonl")[5]["sense"] == "<b>&" and "3. <b>&" in page


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("word = 'bnak'\nname = 'a'\nexamples = 'u1'", "'bnak', which is not studied.*'bank'"),
        ("word = 'bank'\nname = 'a'\nexamples = 'x'", "no use of 'bank' has that id"),
        ("word = 'bank'\nname = 'a;b'\nexamples = 'u1'", "semicolon"),
    ],
)
def test_a_faulty_name_is_refused(tmp_path, entry, message):
    config = write_bank(tmp_path)
    config.write_text(f"{config.read_text()}[[senses.names]]\n{entry}\n", "utf-8")
    with pytest.raises(UserError, match=message):
        built(config)


@pytest.mark.parametrize(
    "source", ["corpus.corrections=merged/corrections.csv", "corpus.path=merged/corpus"]
)
def test_names_from_a_packet_reach_a_new_sample_and_are_no_gold_labels(tmp_path, source):
    config = write_bank(tmp_path, corpus={"max_instances": 70}, sections=["matrices", "senses"])
    name_in_a_packet(config, ["shore", "store", "store"])
    site, data, _ = built(config, source, "seed=1")
    for it in read_json_lines(data / "senses.jsonl"):
        assert it["sense"] == ("store" if SENSES[int(it["id"][1:])] else "shore")
    tags = [it["tags"] for it in read_json_lines(data / "instances.jsonl")]
    assert {it["sense_origin"] for it in tags if "sense" in it} == {"named group"}
    tested = {it["tag"] for it in read_json_lines(data / "agreement.jsonl")}
    assert "document" in tested and tested.isdisjoint({"sense", "sense_origin"})
    assert "no test of those labels" in next(site.glob("matrices-*")).read_text("utf-8")


def test_names_from_a_packet_reach_the_change_pages_and_score_nothing(tmp_path):
    config = write_bank(
        tmp_path, sections=["change", "senses"], change={"by": "year", "bins": [1930]}
    )
    name_in_a_packet(config, ["shore", "store", "store"])
    site, *_ = built(config, "corpus.corrections=merged/corrections.csv")
    page = text_of(next(site.glob("change-*.html")).read_text("utf-8"))
    assert "shore" in page and "store" in page and "bank 1" not in page
    assert "Rand index" not in (site / "change.html").read_text("utf-8")
    assert not (site / "data" / "change" / "gold.jsonl").exists()


def test_label_gives_every_use_a_name_and_keeps_an_unnamed_group_apart(tmp_path):
    config = write_bank(tmp_path, corpus={"max_instances": 70})
    name_in_a_packet(config, ["shore", "=money", ""])
    report = label(
        load_config(config, ["corpus.corrections=merged/corrections.csv"]), tmp_path / "all"
    )
    rows = read_json_lines(tmp_path / "all" / "labels.jsonl")
    assert [it["sense"] for it in rows] == [("shore", "=money", "blood bank")[it] for it in SENSES]
    by_model = [it for it in rows if it["sense_origin"] == "model-labelled"]
    assert len(by_model) == 50 and all(0.7 < it["sense_confidence"] <= 1 for it in by_model)
    assert read_table(tmp_path / "all" / "labels.csv")[3]["sense"] == "'=money"
    assert any("too high" in line for line in report)
    again = load_corpus(load_config(config, ["corpus.path=all/labels.jsonl"]), Notices()).words[0]
    assert again.total == 120 and again.main_tag == "sense" and not again.has_gold_labels


def test_label_without_examples_says_how_to_get_some(tmp_path):
    with pytest.raises(UserError, match="no use has a sense label to learn from"):
        label(load_config(write_bank(tmp_path)), tmp_path / "all")


def test_the_tagger_fills_in_labels_and_marks_a_new_sense(tmp_path):
    examples = [at for at in range(18) if SENSES[at] < 2]
    config = write_bank(tmp_path, examples, taggers=TAGGER, sections=["senses", "review"])
    site, data, page = built(config, "senses.every_word=false")
    for at, it in enumerate(read_json_lines(data / "instances.jsonl")):
        tags, is_new = it["tags"], SENSES[at] == 2
        assert tags["sense"] in (CUES[:2] if is_new else [CUES[SENSES[at]]])
        assert (tags.get("sense_origin") == "model-labelled") == (at not in examples)
        assert (tags.get("sense_doubt") == "unlike examples") == is_new
    (accuracy,) = read_json_lines(site / "data" / "taggers.jsonl")
    assert (accuracy["accuracy"], accuracy["baseline"], accuracy["left_out"]) == (
        1,
        0.6,
        "document",
    )
    assert "105 uses of 120 are model-labelled" in page and "another sense: 20" in page


def test_vectors_that_only_know_the_document_have_no_accuracy_to_show(tmp_path):
    documents = np.arange(120) // 4
    keys = {"documents": documents, "by_document": True, "taggers": TAGGER}
    config = write_bank(tmp_path, range(116), senses=documents % 2, **keys)
    (accuracy,) = read_json_lines(built(config)[0] / "data" / "taggers.jsonl")
    assert accuracy["accuracy"] < 0.7


def test_a_reference_labels_plain_text_and_defines_only_the_senses_that_it_has(
    tmp_path, real_model
):
    rivers = ["muddy", "grassy", "steep", "sandy", "rocky", "north", "south", "wet", "far", "low"]
    shores = [f"We fished from the {it} bank of the river." for it in rivers]
    loans = [f"The bank approved a {it} loan for the firm." for it in ("big", "new", "cheap")]
    rows = [{"text": it, "sense": "s1", "gloss": "the land beside water"} for it in shores[:4]]
    write_table(tmp_path / "shores.csv", rows)
    write_table(tmp_path / "both.csv", rows + [{"text": it, "sense": "s2"} for it in loans])
    (tmp_path / "text.txt").write_text("\n".join([*shores[4:], "My bank gave me a loan."]), "utf-8")
    (tmp_path / "loans.txt").write_text("\n".join(loans), "utf-8")
    (tmp_path / "shores.txt").write_text("\n".join(shores[4:]), "utf-8")
    keys = {"words": ["bank"], "models": [real_model], "sections": ["senses"]}
    keys |= {"neighbors": {"tokens": 100}, "corpus": {"path": "text.txt"}}
    config = write_config(tmp_path, taggers=[TAGGER[0] | {"reference": "both.csv"}], **keys)
    label(load_config(config), tmp_path / "all")
    found = read_table(tmp_path / "all" / "labels.csv")
    assert [it["sense"] for it in found] == ["s1"] * 6 + ["s2"]
    assert found[0]["gloss"] == "the land beside water"
    config = write_config(tmp_path, senses={"reference": "shores.csv"}, **keys)
    assert "the land beside water a model's guess" in built(config, "corpus.path=shores.txt")[2]
    assert "the land beside water" not in built(config, "corpus.path=loans.txt")[2]
