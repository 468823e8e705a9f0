import gzip
import shutil

import pytest

from annotation.deciding import Project
from support import instances_of, load, shared_data
from wordstrata import UserError


def wsd_corpus(source, text_id):
    return f"""<?xml version="1.0" encoding="UTF-8" ?>
<corpus lang="en" source="{source}">
<text id="{text_id}">
<sentence id="{text_id}.s0">
<wf lemma="r&amp;d" pos="NOUN">R&amp;D</wf>
<wf lemma="-lrb-" pos=".">-LRB-</wf>
<instance id="{text_id}.s0.t0" lemma="cell" pos="NOUN">cells</instance>
<wf lemma="-rrb-" pos=".">-RRB-</wf>
<wf lemma="cell" pos="NOUN">cell</wf>
</sentence>
</text>
</corpus>
"""


WSD = wsd_corpus("one", "d0") + wsd_corpus("two", "d1")
WSD_KEY = "d0.s0.t0 cell%1:03:00::\r\nd1.s0.t0 cell%1:06:02:: cell%1:06:03::\r\n"
SENSEVAL = """<!DOCTYPE corpus SYSTEM "lexical-sample.dtd">
<corpus><lexelt item="cell.n">
<instance id="c.1" docsrc="letters">
<answer instance="c.1" senseid="OLD"/>
<context>A caf&eacute; , then two <head>cells</head> .</context>
</instance>
</lexelt></corpus>
"""


@pytest.fixture
def wsd(tmp_path):
    (tmp_path / "wsd").mkdir()
    (tmp_path / "wsd" / "all.data.xml.gz").write_bytes(gzip.compress(WSD.encode()))
    (tmp_path / "wsd" / "all.gold.key.txt").write_bytes(WSD_KEY.encode())
    shutil.make_archive(tmp_path / "wsd", "zip", tmp_path / "wsd")


@pytest.mark.parametrize("path", ["wsd", "wsd.zip", "wsd/all.data.xml.gz", "wsd/*"])
def test_wsd_xml_with_several_corpora_finds_its_key(tmp_path, wsd, path):
    corpus, notices = load(tmp_path, path)
    first, second = corpus.words[0].instances
    assert (first.id, first.text, first.target) == ("d0.s0.t0", "R&D (cells) cell", "cells")
    senses = "cell%1:06:02::;cell%1:06:03::"
    assert second.tags == {"pos": "NOUN", "corpus": "two", "document": "d1", "sense": senses}
    assert (second.place.line, notices) == (19, [])


def test_untagged_tokens_come_only_on_request(tmp_path, wsd):
    found = load(tmp_path, "wsd", untagged=True)[0].words[0].instances
    assert [(it.id, "sense" in it.tags) for it in found[:2]] == [
        ("d0.s0.t0", True),
        ("d0.s0:5", False),
    ]


def test_a_missing_key_is_said(tmp_path):
    instances_of(tmp_path, WSD, "c.xml")
    assert "no key file was found. Set corpus.key (2 times" in load(tmp_path, "c.xml")[1][0]


def test_combined_corpora_get_a_source_and_distinct_ids_and_merge_corrects_the_right_key(
    tmp_path, wsd
):
    sources = [{"path": "wsd", "name": "plain"}, {"path": "wsd.zip", "name": "packed"}]
    project = Project(tmp_path, None, sources=sources)
    assert {name: it.tags["source"] for name, it in project.instances().items()} == {
        "d0.s0.t0": "plain",
        "d1.s0.t0": "plain",
        "packed/d0.s0.t0": "packed",
        "packed/d1.s0.t0": "packed",
    }
    merged = project.merge(project.decide("one", {"d1.s0.t0": "x", "packed/d0.s0.t0": "y;z"}))
    copy = merged.folder / "corpus"
    expected = WSD_KEY.replace("cell%1:06:02:: cell%1:06:03::", "x")
    assert (copy / "plain" / "all.gold.key.txt").read_bytes().decode() == expected
    assert Project(tmp_path, copy / "packed" / "wsd.zip").labels()["d0.s0.t0"] == "y;z"


def test_senseval_answers_are_read_and_corrected_inline(tmp_path):
    (found,) = instances_of(tmp_path, SENSEVAL, "c.xml")
    assert (found.text, found.target) == ("A café, then two cells.", "cells")
    assert found.tags == {"pos": "noun", "document": "letters", "sense": "OLD"}
    project = Project(tmp_path, "c.xml")
    merged = project.merge(project.decide("one", {"c.1": "a&b"}))
    assert (merged.folder / "corpus" / "c.xml").read_text() == SENSEVAL.replace("OLD", "a&amp;b")


def test_senseval_answers_are_read_and_corrected_in_a_key(tmp_path):
    key = "cell.n c.1 a/0.7 b/0.3 !! doubtful\ncell.n c.2 a\n"
    (tmp_path / "answers").write_text(key)
    (tmp_path / "c.xml").write_text(SENSEVAL.replace('<answer instance="c.1" senseid="OLD"/>', ""))
    project = Project(tmp_path, "c.xml", key="answers")
    assert project.labels() == {"c.1": "a;b"}
    merged = project.merge(project.decide("one", {"c.1": "c"}))
    assert (merged.folder / "corpus" / "answers").read_text() == key.replace("a/0.7 b/0.3", "c")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WSD[:-40], r"line 2\d: the XML is not well formed"),
        (WSD.replace("R&amp;D", "R&D"), "line 5: the XML is not well formed"),
        (SENSEVAL.replace("<head>cells</head>", "cells"), "line 3: .* has no <head>"),
        (
            SENSEVAL.replace('SYSTEM "lexical-sample.dtd"', '[<!ENTITY e SYSTEM "secret">]'),
            "entities",
        ),
    ],
)
def test_faulty_xml_is_named(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        instances_of(tmp_path, content, "c.xml")


def test_a_named_dtd_is_never_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lexical-sample.dtd").write_text('<!ENTITY leak "secret">')
    (found,) = instances_of(tmp_path, SENSEVAL.replace("&eacute;", "&leak;"), "c.xml")
    assert found.text.startswith("A caf&leak;")
    assert "unknown XML entity" in load(tmp_path, "c.xml")[1][0]


def test_the_public_samples_give_their_counts(tmp_path):
    corpus, notices = load(tmp_path, shared_data("formats/senseval/interest.pos"), ["interest"])
    word = corpus.words[0]
    assert (word.total, len(word.label_counts("sense")), notices) == (2368, 6, [])
    assert {it.target for it in word.instances} == {"interest", "interests"}
    path = shared_data("formats/wsd-xml")
    art = load(tmp_path, path, ["art"])[0].words[0]
    assert art.total == (path / "ALL.gold.key.txt").read_text().count(" art%") - sum(
        len(labels) - 1 for labels in art.labels("sense")
    )
    corpus, (notice,) = load(tmp_path, shared_data("formats/senseval/EnglishLS.test.xml"), ["bank"])
    assert f"the key file gives it none ({corpus.words[0].total} times" in notice
