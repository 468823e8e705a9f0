"""What wordstrata writes beside a corpus is never read as that corpus."""

import shutil
import zipfile

import pytest

import wordstrata
from small_study import write_small_study
from support import ROOT, command, load
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.finding import find_files

RELEASED = ROOT / "tests" / "compat" / "0.1.0"
DECISIONS = RELEASED / "decisions-A.json"
COPY_IGNORED = "Ignored: a corrected copy from merge. To read it, name its folder in corpus.path"


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """A folder with an output of every kind, and nothing else."""
    config = write_small_study(tmp_path_factory.mktemp("study"))
    folder = tmp_path_factory.mktemp("outputs")
    for name in ("output", "site.zip", "site.html"):
        wordstrata.build(config, folder / name)
    for arguments in (
        ("figures", config, "-o", folder / "figures"),
        ("packet", config, "-o", folder / "packet.html"),
        ("merge", RELEASED / "study.toml", DECISIONS, "-o", folder / "merged"),
    ):
        assert command(*arguments).returncode == 0
    return folder


@pytest.mark.parametrize("path", [".", "*", "**/*"])
@pytest.mark.parametrize(
    ("name", "content"),
    [("a.txt", "A cell divides.\nThe cell died.\n"), ("a.csv", "text\nA cell\nThe cell\n")],
)
def test_only_the_users_files_are_read(outputs, tmp_path, path, name, content):
    shutil.copytree(outputs, tmp_path, dirs_exist_ok=True)
    for copy in (name, f"{name}~"):
        (tmp_path / copy).write_text(content)
    shutil.copy(DECISIONS, tmp_path)
    for config in ("first.toml", "second.toml"):
        write_starter(str(tmp_path / path), tmp_path / config, ["words=cell"])
    (word,) = load_corpus(load_config(tmp_path / config), notices := Notices()).words
    assert [it.place.file for it in word.instances] == [name, name]
    assert [f"{it.message}. {it.remedy}" for it in notices.all() if "Ignored" in it.message] == [
        "Ignored: a file of annotators' decisions. To use it, name it in review.decisions",
        COPY_IGNORED,
    ]


def test_an_output_is_read_if_it_is_named_and_so_is_a_file_added_to_it(outputs, tmp_path):
    shutil.copytree(outputs / "merged", tmp_path / "merged")
    for path in ("merged", "merged/*.csv", "*/corrections.csv"):
        assert any(it.base_name == "corrections.csv" for it in find_files(tmp_path / path, ""))
    shutil.copy(DECISIONS, tmp_path / "merged")
    assert [it.name for it in find_files(tmp_path, "")] == ["merged/decisions-A.json"]


def files_read(folder, path):
    corpus, notices = load(folder, path)
    return sorted({it.place.file for it in corpus.words[0].instances}), notices


def put_table(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"text\nA cell in {path.stem}\n")


def test_a_corrected_corpus_is_read_where_a_glob_names_it_and_else_is_mentioned(outputs, tmp_path):
    shutil.copytree(outputs / "merged", tmp_path / "data/first")
    shutil.rmtree(tmp_path / "data/first/corpus")
    first = "first/corpus/lines/spring.jsonl"
    (tmp_path / "data" / first).parent.mkdir(parents=True)
    (tmp_path / "data" / first).write_text('{"text": "A cell, edited since."}\n')
    assert files_read(tmp_path, "data")[0] == [first]
    put_table(tmp_path / "data/second/corpus/new.csv")
    assert files_read(tmp_path, "data/*/corpus/*")[0] == [first, "second/corpus/new.csv"]
    read, notices = files_read(tmp_path, "data")
    assert read == ["second/corpus/new.csv"] and f"{COPY_IGNORED} ({first})" in notices


def test_outputs_are_told_from_the_users_files_inside_a_zip(outputs, tmp_path):
    shutil.copytree(outputs, tmp_path / "all", ignore=shutil.ignore_patterns("*.zip"))
    (tmp_path / "all/a.txt").write_text("A cell divides.\n")
    shutil.make_archive(tmp_path / "all", "zip", tmp_path / "all")
    assert files_read(tmp_path, "all.zip")[0] == ["all.zip/a.txt"]


def test_a_site_with_a_damaged_manifest_is_still_no_corpus(outputs, tmp_path):
    shutil.copytree(outputs / "output", tmp_path / "data/site")
    manifest = tmp_path / "data/site/manifest.json"
    manifest.write_bytes(manifest.read_bytes()[:300])
    put_table(tmp_path / "data/a.csv")
    for path in ("data", "data/**/*"):
        assert [it.name for it in find_files(tmp_path / path, "")] == ["a.csv"]


def test_the_users_files_are_found_among_outputs_and_in_a_folder_named_like_a_backup(
    outputs, tmp_path
):
    shutil.copytree(outputs / "output", tmp_path / "site")
    for name in ("site/a.csv", "part~/b.csv"):
        put_table(tmp_path / name)
    with zipfile.ZipFile(shutil.copy(outputs / "site.zip", tmp_path), "a") as archive:
        archive.writestr("c.csv", "text\nA cell\n")
    assert [it.name for it in find_files(tmp_path / "*/*.csv", "")] == ["part~/b.csv", "site/a.csv"]
    assert [it.name for it in find_files(tmp_path, "")] == ["part~/b.csv", "site.zip/c.csv"]
