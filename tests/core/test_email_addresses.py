import json
import re

import numpy as np
import pytest

from annotation.deciding import Project
from sources.readers.test_standoff import write
from support import MINILM, command, write_config, write_table
from wordstrata.config.loading import load_config
from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus

ANN, BOB = "ann.lee+x@uni-example.org", "bob@example.co.uk"


def test_a_pseudonym_never_changes():
    assert pseudonymised("ann@example.org") == "person-b7198d12"


@pytest.mark.parametrize("address", [ANN, BOB, "jörg@bücher.example", "a%40example.org"])
@pytest.mark.parametrize("around", ["{}", "Ann <{}>", "x;{};y", "in/{}/a", "mailto:{}", "({})."])
def test_an_address_is_replaced_and_its_surroundings_stay(address, around):
    assert re.fullmatch("person-[0-9a-f]{8}", pseudonymised(address))
    assert pseudonymised(around.format(address)) == around.format(pseudonymised(address))


@pytest.mark.parametrize("label", ["@SUBJ", "comp:obj@x", "LOC@3-5", "@ann", "P@0.5", "a @ b.cd"])
def test_other_labels_with_an_at_sign_stay(label):
    assert pseudonymised(label) == label


@pytest.mark.usefixtures("long_build")
def test_no_site_or_packet_holds_an_address(tmp_path):
    rows = [
        {
            "text": f"The cell number {n} is here.",
            "sense": "ab"[n % 2],
            "annotator": (ANN, BOB)[n // 10],
            "note": f"<b>Ask</b> <{BOB}>",
            f"seen by {ANN}": "<b>yes</b>",
            "kept": BOB,
        }
        for n in range(20)
    ]
    write_table(tmp_path / f"{ANN}.csv", rows)
    np.save(tmp_path / "v.npy", np.random.default_rng(0).normal(size=(20, 8)))
    config = write_config(
        tmp_path,
        words=[{"name": "cell", "where": {"kept": [BOB]}}],
        models=["v.npy"],
        corpus={"path": f"{ANN}.csv"},
        review={"tag": "sense"},
    )
    for name, output in [("build", "site"), ("packet", "packet.html")]:
        done = command(name, config, "-o", tmp_path / "out" / output)
        assert done.returncode == 0, done.stderr
    files = [file for file in (tmp_path / "out").rglob("*") if file.is_file()]
    pattern = re.compile(rb"ann\.lee|uni-example|example\.co\.uk")
    assert [file.name for file in files if pattern.search(file.read_bytes())] == []
    (listing,) = (file for file in files if file.name == "instances.jsonl")
    uses = map(json.loads, listing.read_text().splitlines())
    annotators = [use["tags"]["annotator"] for use in uses]
    assert annotators == [pseudonymised(row["annotator"]) for row in rows]


def test_a_corrected_copy_keeps_the_addresses(tmp_path):
    table = f"id,text,by {ANN},annotator\n{BOB}/1,A cell,room,{ANN}\n2,No cell,unit,{BOB}\n"
    (tmp_path / "corpus.csv").write_text(table)
    for tag, label, old, new in [
        (f"by {ANN}", "jail", "room", "jail"),
        ("annotator", pseudonymised(BOB), f"room,{ANN}", f"room,{BOB}"),
    ]:
        project = Project(tmp_path, tag=pseudonymised(tag))
        merged = project.merge(project.decide("one", {pseudonymised(f"{BOB}/1"): label}))
        assert (merged.folder / "corpus/corpus.csv").read_text() == table.replace(old, new)


def test_stored_work_finds_a_document_that_is_named_by_an_address(tmp_path):
    write(tmp_path, {f"in/{ANN}/a.txt": "A cell", f"in/{ANN}/a.ann": "T1\tRoom 2 6\tcell\n"})
    project = Project(tmp_path, "in", "label")
    (use,) = project.instances().values()
    assert "@" not in use.id + use.tags["document"]
    decisions = project.decide("one", {use.id: "Unit"})
    decisions.write_text(decisions.read_text().replace(pseudonymised(ANN), ANN))
    merged = project.merge(decisions)
    assert "Unit" in (merged.folder / "corpus" / ANN / "a.ann").read_text()
    (tmp_path / "fixes.csv").write_text(f"word,id,tag,new\ncell,{ANN}/a:T1,label,Unit\n")
    assert project.labels(corrections="fixes.csv") == {use.id: "Unit"}


def test_label_studios_annotators_and_a_sources_name_are_hidden(tmp_path):
    header = "id,text,sense,annotator,annotation_id,lead_time\n"
    rows = f"1,A cell,room,{ANN},1,2\n1,A cell,unit,{BOB},2,2\n"
    write(tmp_path, {f"{BOB}.csv": header + rows, "other.csv": "text\nNo cell\n"})
    corpus = {"sources": [{"path": f"{BOB}.csv"}, {"path": "other.csv"}]}
    config = load_config(write_config(tmp_path, models=[MINILM], corpus=corpus))
    use = load_corpus(config, Notices()).words[0].instances[0]
    assert set(use.labels("annotator")) == {pseudonymised(ANN), pseudonymised(BOB)}
    assert "bob" not in use.id + use.tags["source"]
