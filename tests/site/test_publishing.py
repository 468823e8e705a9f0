import getpass
import hashlib
import json
import re
import shutil
import socket
import sys
import zipfile

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import wordstrata
from hostile import ANNOTATOR, FILE, HOME, MARKUP, SECRET, WORD, write_project
from support import MINILM, ROOT, manifest, read_json_lines, snapshot, write_config, write_table
from wordstrata import UserError
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance
from wordstrata.site.citing import publication_date
from wordstrata.site.latex import latex_text
from wordstrata.site.prose import markdown_html
from wordstrata.studies.withholding import cut_instance


def files_with(site, text):
    own = {path: data for path, data in snapshot(site).items() if path.stem != "site"}
    return sorted(str(path) for path, data in own.items() if text.encode() in data)


def test_no_file_holds_a_local_path_user_or_host(hostile_site):
    for private in (HOME, str(hostile_site.parents[2]), str(ROOT), sys.prefix + "/"):
        assert files_with(hostile_site, private) == []
    recorded = json.loads((hostile_site / "config.json").read_text("utf-8"))
    words = set(re.findall(r"[\w-]+", json.dumps(recorded)))
    assert words.isdisjoint({getpass.getuser(), socket.gethostname()})


def test_every_input_is_recorded_by_name_and_checksum(hostile_site):
    recorded = json.loads((hostile_site / "config.json").read_text("utf-8"))
    inputs = [path for path in hostile_site.parent.iterdir() if path.suffix not in ("", ".toml")]
    expected = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in inputs}
    assert {it["name"]: it["sha256"] for it in recorded["inputs"]} == expected
    assert recorded["config"]["corpus"]["path"] == [f"{FILE}.csv"]
    revision = recorded["config"]["models"][0]["revision"]
    assert re.fullmatch("[0-9a-f]{40}", revision)
    methods = (hostile_site / "methods.html").read_text("utf-8")
    for fact in (revision, *expected.values(), recorded["packages"]["torch"], "2 of 2 layers"):
        assert fact in methods


def test_the_citation_files_name_the_authors_and_the_papers_used(hostile_site):
    citation = yaml.safe_load((hostile_site / "CITATION.cff").read_text("utf-8"))
    assert (citation["title"], citation["license"]) == (MARKUP, "CC-BY-4.0")
    assert citation["date-released"] == "2026-03-04"
    assert citation["authors"][0]["family-names"] == "<i>Authorname"
    assert len(citation["references"]) == 12
    bibtex = (hostile_site / "references.bib").read_text("utf-8")
    assert bibtex.count("\n@") == 12 and bibtex.count("{") == bibtex.count("}")
    assert "Interactive Data Lab" in (hostile_site / "third-party-licences.txt").read_text()


def test_the_zip_holds_the_folder_with_the_configs_date(hostile_site):
    with zipfile.ZipFile(hostile_site / "site.zip") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(2026, 3, 4, 0, 0, 0)}
        inside = {name: archive.read(name) for name in archive.namelist()}
    listed = json.loads(inside.pop("manifest.json"))["files"]
    assert (
        set(listed)
        == set(inside)
        == set(manifest(hostile_site)["files"]) - {"site.zip", "site.html"}
    )
    assert all((hostile_site / name).read_bytes() == content for name, content in inside.items())


def test_an_empty_cache_another_place_and_more_jobs_give_the_same_bytes(
    hostile_site, tmp_path, monkeypatch
):
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
    config = hostile_site.parent / "config.toml"
    wordstrata.build(config, tmp_path / "site", single_file=True, zip=True, jobs=2)
    assert snapshot(tmp_path / "site") == snapshot(hostile_site)
    assert wordstrata.build(config, tmp_path / "lone.zip") == tmp_path / "lone.zip"
    assert (tmp_path / "lone.zip").read_bytes() == (hostile_site / "site.zip").read_bytes()
    assert {path.name for path in tmp_path.iterdir()} == {"cache", "site", "lone.zip"}


@pytest.mark.parametrize("context", [2, "ids"])
def test_blind_review_with_cut_text_publishes_neither_names_nor_text(
    hostile_site, tmp_path, context
):
    withheld = ("Authorname", ANNOTATOR.partition(">")[2], "lab.example", "quux", SECRET, "🔋")
    assert all(files_with(hostile_site, text) for text in withheld)
    config = write_project(tmp_path, anonymous=True, corpus={"context": context})
    site = wordstrata.build(config, tmp_path / "site").parent
    assert [(text, file) for text in withheld for file in files_with(site, text)] == []
    data = manifest(site)["studies"][0]["data"]
    for name in ("orders.json", "suspects.jsonl", "projections.jsonl"):
        assert (site / data / name).read_bytes() == (hostile_site / data / name).read_bytes()
    first = read_json_lines(site / data / "instances.jsonl")[0]
    assert first["text"] == ("" if context == "ids" else "… tiny zinc-air cell. three four …")
    assert first["text"][first["start"] : first["end"]] == ("" if context == "ids" else "cell")
    assert list(first["tags"]) == ["sense", "period"]
    assert "holds running text" in (site / "methods.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "target", "words", "expected"),
    [
        ("a b, c X d e f", "X", 2, "… b, c X d e …"),
        ("a X.", "X", 2, "a X."),
        ("a b X c", "X", 0, "… X …"),
        ("我们今天去学校上课了", "学校", 2, "… 天去学校上课 …"),
    ],
)
def test_context_is_counted_in_words(text, target, words, expected):
    whole = Instance("1", text, text.index(target), text.index(target) + len(target), {})
    cut = cut_instance(whole, words)
    assert (cut.text, cut.target, cut.fingerprint) == (expected, target, whole.fingerprint)


@given(st.lists(st.sampled_from([*'<>[]()!*`"\n&', "script", "javascript:", "http://a", " on=x"])))
def test_markdown_gives_only_harmless_elements(pieces):
    for tag in re.findall(r"<[^>]*>", markdown_html("".join(pieces))):
        link = r'a href="(https?://|mailto:|#)[^"]*"( title="[^"]*")?'
        assert re.fullmatch(
            f"</?(p|em|strong|code|pre|ul|li|blockquote|[bh]r /|a|{link}|code class.*)>", tag
        )


def test_latex_gets_no_command_from_text():
    assert latex_text("50% of\n\n\\x{a_b} & #1 -- é") == (
        r"50\% of \textbackslash{}x\textbraceleft{}a\_b\textbraceright{} \& \#1 -{}- é"
    )


def test_a_date_comes_only_from_the_config_or_the_epoch(tmp_path, monkeypatch):
    config = load_config(write_config(tmp_path))
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    assert publication_date(config) is None
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    assert str(publication_date(config)) == "1970-01-02"
    assert str(publication_date(load_config(config.file, ["date=2020-02-03"]))) == "2020-02-03"
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "today")
    with pytest.raises(UserError, match="SOURCE_DATE_EPOCH is 'today'"):
        publication_date(config)


@pytest.mark.parametrize(
    ("note", "message"),
    [
        ({"word": "cel"}, "note 1 has the word 'cel'"),
        ({"model": "gpt2"}, "note 1 has the model 'gpt2'"),
        ({"layer": 3}, "layer 3, which is not shown"),
        ({"word": WORD, "ids": ["<i>99"]}, "the id '<i>99', which is not in the sample"),
        ({"word": WORD, "range": ["<i>1", "<i>2"]}, "a range but no layer"),
        ({"ids": ["<i>1"]}, "names a use but no word"),
    ],
)
@pytest.mark.usefixtures("real_model")
def test_a_note_on_something_absent_is_refused(tmp_path, note, message):
    config = write_project(tmp_path, notes=[{"text": "A note", **note}], models=[MINILM])
    with pytest.raises(UserError, match=message):
        wordstrata.build(config, tmp_path / "site")


def test_the_published_config_builds_the_same_site(hostile_site, tmp_path):
    for file in (*hostile_site.parent.glob("*.*"), hostile_site / "config.toml"):
        shutil.copy(file, tmp_path)
    wordstrata.build(tmp_path / "config.toml", tmp_path / "site.zip")
    assert (tmp_path / "site.zip").read_bytes() == (hostile_site / "site.zip").read_bytes()


@pytest.mark.usefixtures("real_model")
def test_inputs_of_one_name_stay_apart_without_their_folders(tmp_path):
    for user in ("first-user", "second-user"):
        (tmp_path / user).mkdir()
        write_table(tmp_path / user / "data.csv", [{"text": "A cell."}, {"text": "No cell."}])
        np.save(tmp_path / user / "v.npy", np.eye(2) + len(user))
    models = sorted(tmp_path.glob("*/v.npy"))
    config = write_config(tmp_path, models=models, corpus={"path": models[0].with_name("data.csv")})
    site = wordstrata.build(config, tmp_path / "site").parent
    assert [study["model"] for study in manifest(site)["studies"]] == ["v.npy (1)", "v.npy (2)"]
    assert files_with(site, "-user") == []

    sources = [
        {"path": path.with_name("data.csv"), "name": str(n)} for n, path in enumerate(models)
    ]
    keys = {"corpus": {"sources": sources, "on_error": "skip"}, "map": {"gold": "absent/*.csv"}}
    wordstrata.build(write_config(tmp_path, layers=[0], **{"models": [MINILM]} | keys), site)
    recorded = json.loads((site / "config.json").read_text())["config"]["corpus"]["sources"]
    assert [(it["path"], it["on_error"]) for it in recorded] == [
        (["data.csv"], "skip"),
        (["2/data.csv"], "skip"),
    ]


def test_a_file_that_is_not_ours_is_not_replaced(tmp_path):
    (tmp_path / "paper.html").write_text("mine")
    with pytest.raises(UserError, match=r"paper\.html exists"):
        wordstrata.build(write_config(tmp_path), tmp_path / "paper.html", single_file=True)
    with pytest.raises(UserError, match="Name a folder"):
        wordstrata.build(write_config(tmp_path), tmp_path / "new.html", zip=True)
