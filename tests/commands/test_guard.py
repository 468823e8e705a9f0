"""What users have edited or added is kept by every command, or the command refuses."""

import errno
import json
import os
import shutil
import threading
import zipfile
from pathlib import Path

import pytest

import wordstrata
from annotation.deciding import Project
from small_study import write_small_study
from support import ROOT, read_table, snapshot, write_table
from wordstrata import UserError
from wordstrata.archive.verify import verify
from wordstrata.commands import steps
from wordstrata.commands.figures import write_figures
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config
from wordstrata.site.folder_output import FolderOutput
from wordstrata.site.single_file_output import SingleFileOutput

RELEASE = ROOT / "tests" / "compat" / "0.1.0"
WRITERS = {
    "site": wordstrata.build,
    "site.zip": wordstrata.build,
    "site.html": wordstrata.build,
    "packet.html": lambda config, output: write_packet(load_config(config), output),
    "figures": lambda config, output: write_figures(load_config(config), output, ["agreement"]),
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    config = write_small_study(tmp_path_factory.mktemp("guard"))
    for name, write in WRITERS.items():
        write(config, config.parent / name)
    return config.parent


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "study")


@pytest.fixture
def refused(folder, monkeypatch):
    """Assert that a call is refused before any slow work, and changes nothing."""

    def check(message, call, *arguments):
        before = snapshot(folder)
        with monkeypatch.context() as patch, pytest.raises(UserError, match=message):
            patch.setattr(steps, "make_plan", None)
            call(*arguments)
        assert snapshot(folder) == before

    return check


def replace(file, old, new):
    assert old in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old, new, 1))


@pytest.mark.parametrize("name", WRITERS)
def test_an_untouched_output_is_replaced_and_nothing_is_left_beside_it(folder, name):
    before = snapshot(folder)
    WRITERS[name](folder / "config.toml", folder / name)
    after = snapshot(folder)
    # A PDF's fonts come in no fixed order.
    assert after.keys() == before.keys() if name == "figures" else after == before


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("site/index.html", b"<main", b"Mine<main"),
        ("site/static/site.css", b"{", b"{ "),
        ("site.html", b"<title>", b"<title>My "),
        ("packet.html", b"<footer>", b"<footer>Dear Ann"),
        ("packet.html", b" -->\n", b" -->\nDear Ann"),
        ("figures/figures.tex", b"caption{", b"caption{My "),
    ],
)
def test_an_edited_file_is_named(folder, refused, file, old, new):
    replace(folder / file, old, new)
    name = file.partition("/")[0]
    refused(f"{file} was edited", WRITERS[name], folder / "config.toml", folder / name)


def test_a_file_added_to_a_zip_is_named(folder, refused):
    with zipfile.ZipFile(folder / "site.zip", "a") as archive:
        archive.writestr("paper.pdf", "mine")
    refused("paper.pdf", wordstrata.build, folder / "config.toml", folder / "site.zip")


def test_a_packet_and_a_site_do_not_replace_each_other(folder, refused):
    config = folder / "config.toml"
    refused("single-file site, not a packet", WRITERS["packet.html"], config, folder / "site.html")
    refused("packet, not a single-file site", wordstrata.build, config, folder / "packet.html")


def test_a_build_never_replaces_its_input(folder, refused):
    site = folder / "site"
    refused("config.toml is an input", wordstrata.build, site / "config.toml", site)
    replace(folder / "config.toml", b"corpus.csv", b"site/data/*/instances.jsonl")
    refused("instances.jsonl is an input", wordstrata.build, folder / "config.toml", site)


def test_deleted_files_and_windows_line_ends_are_no_edits(folder):
    page = folder / "site" / "index.html"
    page.write_bytes(page.read_bytes().replace(b"\n", b"\r\n"))
    (folder / "site" / "methods.html").unlink()
    wordstrata.build(folder / "config.toml", folder / "site")
    assert not verify(folder / "site").faults


def test_an_edit_during_the_work_is_kept(folder):
    with pytest.raises(UserError, match="was edited"), FolderOutput(folder / "site").publishing():
        (folder / "site" / "index.html").write_text("mine")
    assert (folder / "site" / "index.html").read_text() == "mine"


def test_a_build_in_place_that_is_interrupted_is_no_edit(folder, monkeypatch):
    monkeypatch.chdir(folder / "site")
    move = Path.replace

    def interrupted(self, target):
        if self.name == "methods.html":
            raise KeyboardInterrupt
        return move(self, target)

    for title in ("One", "Other"):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Path, "replace", interrupted)
            wordstrata.build(folder / "config.toml", ".", overrides=[f"title={title}"])
    monkeypatch.setattr(Path, "is_mount", None)  # Windows lacks it before Python 3.12.
    wordstrata.build(folder / "config.toml", ".")
    assert not verify(folder / "site").faults


@pytest.mark.parametrize(
    ("name", "kind"), [("site.zip", "site.zip"), ("site-corrected.html", "site.html")]
)
def test_released_files_are_replaceable_until_they_are_edited(tmp_path, name, kind):
    file = Path(shutil.copyfile(RELEASE / name, tmp_path / name))
    SingleFileOutput(file, kind)
    if kind == "site.zip":
        with zipfile.ZipFile(file, "a") as archive:
            archive.writestr("paper.pdf", "mine")
    else:
        replace(file, b"</body>", b"<script>mine()</script></body>")
    with pytest.raises(UserError, match="was edited"):
        SingleFileOutput(file, kind)


def test_a_packet_with_no_checksum_is_replaceable(folder):
    packet = folder / "packet.html"
    packet.write_bytes(packet.read_bytes().rpartition(b"<!-- wordstrata")[0])
    SingleFileOutput(packet, "packet.html")


@pytest.mark.parametrize("has_locks", [True, False])
def test_writers_take_turns_whatever_their_tmpdir(tmp_path, monkeypatch, has_locks):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    if not has_locks:
        monkeypatch.setattr("fcntl.flock", no_locks)
    output, counts = tmp_path / "out", []

    def count_up():
        for _ in range(10):
            folder = FolderOutput(output, "counter")
            with folder.publishing() as stage:
                assert list(tmp_path.glob(".out.*lock*"))
                counts.append(int((output / "n").read_text()) + 1 if output.exists() else 1)
                (stage / "n").write_text(str(counts[-1]))
                folder.write_manifest(stage)

    threads = [threading.Thread(target=count_up) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert counts == list(range(1, 41)) and list(tmp_path.iterdir()) == [output]


def test_a_long_name_is_written_and_advice_fits_the_error(folder):
    assert wordstrata.build(folder / "config.toml", folder / ("a" * 250)).exists()
    for name in ("a" * 300, "a" * 300 + ".zip"):
        with pytest.raises(UserError, match=r"too long\. Use a shorter name"):
            wordstrata.build(folder / "config.toml", folder / name)
    advice = {errno.ENOSPC: "Free some space", errno.EACCES: "permissions", errno.EXDEV: "again"}
    for code, words in advice.items():
        with pytest.raises(UserError, match=words), FolderOutput(folder / "new").publishing():
            raise OSError(code, os.strerror(code))


@pytest.fixture
def project(tmp_path):
    rows = [{"id": f"r{n}", "text": f"Cell number {n}", "sense": "a"} for n in range(6)]
    write_table(tmp_path / "corpus.csv", rows)
    project = Project(tmp_path)
    project.first = project.decide("one", {"r0": "b", "r1": "b"})
    project.merge(project.first)
    project.sheet = tmp_path / "merged" / "corrections.csv"
    return project


@pytest.mark.parametrize("is_released", [False, True])
def test_a_row_of_ones_own_outlives_any_number_of_merges(project, is_released):
    mine = {"word": "cell", "id": "r5", "tag": "sense", "new": "c"}
    write_table(project.sheet, [*read_table(project.sheet), mine])
    project.corpus["corrections"] = "merged/corrections.csv"
    project.merge(project.first)
    if is_released:
        path = project.sheet.with_name("manifest.json")
        manifest = json.loads(path.read_text())
        path.write_text(json.dumps({key: manifest[key] for key in ("generator", "files")}))
    else:
        project.merge(project.first)
    del project.corpus["corrections"]
    with pytest.raises(UserError, match=r"corrections\.csv .* would be replaced"):
        project.merge(project.first)
    assert read_table(project.sheet)[-1]["id"] == "r5"


def test_columns_of_ones_own_are_kept_even_from_a_withdrawn_row(project):
    write_table(project.sheet, [row | {"Reason": row["id"]} for row in read_table(project.sheet)])
    project.corpus["corrections"] = "merged/corrections.csv"
    project.merge(project.first, project.decide("two", {"r2": "b"}))
    assert [row["Reason"] for row in read_table(project.sheet)] == ["r0", "r1", ""]
    before = project.sheet.read_bytes()
    for _ in range(2):
        project.merge(project.decide("three", {"r0": "a"}))
    assert [row["Reason"] for row in read_table(project.sheet)] == ["r1", ""]
    assert [it.read_bytes() for it in project.sheet.parent.glob("corrections-*")] == [before]


def test_a_merge_says_whose_corrections_it_drops(project):
    merged = project.merge(project.decide("two", {"r2": "b"}))
    assert "2 earlier corrections are dropped or replaced (2 by one)" in str(merged.notices[-1])
