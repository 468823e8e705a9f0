"""What wordstrata writes beside a corpus is never read as that corpus."""

import shutil

import pytest

import wordstrata
from small_study import write_small_study
from support import ROOT, command
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.finding import find_files

RELEASED = ROOT / "tests" / "compat" / "0.1.0"
DECISIONS = RELEASED / "decisions-A.json"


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
    assert [str(it) for it in notices.all() if "Ignored" in it.message] == [
        "Ignored: decisions that review.decisions does not name (decisions-A.json)"
    ]


def test_an_output_is_read_if_it_is_named_and_so_is_a_file_added_to_it(outputs, tmp_path):
    shutil.copytree(outputs / "merged", tmp_path / "merged")
    for path in ("merged", "merged/*.csv", "*/corrections.csv"):
        assert any(it.base_name == "corrections.csv" for it in find_files(tmp_path / path, ""))
    shutil.copy(DECISIONS, tmp_path / "merged")
    assert [it.name for it in find_files(tmp_path, "")] == ["merged/decisions-A.json"]
