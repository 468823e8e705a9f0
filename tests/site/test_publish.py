import errno
import json
from pathlib import Path

import pytest

from support import snapshot
from wordstrata import UserError
from wordstrata.core.checksums import sha256_of
from wordstrata.site import folder_output


def put_site(output, files, then=lambda: None):
    with folder_output.FolderOutput(output).publishing() as stage:
        for name, text in files.items():
            (stage / name).parent.mkdir(exist_ok=True)
            (stage / name).write_text(text)
        then()
        checksums = {name: sha256_of(stage / name) for name in files}
        (stage / "manifest.json").write_text(
            json.dumps({"generator": "wordstrata", "files": checksums})
        )


@pytest.fixture(params=["exchange", "two renames", "in place"])
def site(request, tmp_path, monkeypatch):
    output = tmp_path / "site"
    put_site(output, {"index.html": "old", "stale/page.html": "old", "data/old.json": "old"})
    if request.param == "two renames":
        monkeypatch.setattr(folder_output, "_exchange", lambda *_: False)
    if request.param == "in place":
        monkeypatch.chdir(output)
    return output


def test_a_rebuild_replaces_our_files_and_keeps_the_users(site):
    (site / ".git" / "refs").mkdir(parents=True)
    (site / "CNAME").write_text("mine")
    (site / "data" / "notes.txt").write_text("mine")
    (site / "link").symlink_to("nowhere")
    put_site(site, {"index.html": "new"})
    files = snapshot(site)
    assert files.pop(Path("manifest.json"))
    assert {str(path): content for path, content in files.items()} == {
        "index.html": b"new",
        "CNAME": b"mine",
        "data/notes.txt": b"mine",
    }
    assert (site / ".git" / "refs").is_dir() and (site / "link").is_symlink()
    assert not (site / "stale").exists()
    assert list(site.parent.iterdir()) == [site]


def test_a_full_disk_leaves_the_previous_site(site):
    def fill_disk():
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(site.parent)
    with pytest.raises(UserError, match="No space left"):
        put_site(site, {"index.html": "new"}, then=fill_disk)
    assert snapshot(site.parent) == before


def test_a_users_file_is_never_overwritten(site):
    (site / "review.html").write_text("mine")
    before = snapshot(site)
    with pytest.raises(UserError, match=r"review\.html was not written by wordstrata"):
        put_site(site, {"review.html": "new"})
    assert snapshot(site) == before


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json"])
def test_someone_elses_folder_is_refused(tmp_path, name):
    (tmp_path / name).write_text('{"format": 1, "files": {}}')
    with pytest.raises(UserError, match="did not write"):
        put_site(tmp_path, {"index.html": "new"})
    with pytest.raises(UserError, match="is a file"):
        put_site(tmp_path / name / "site", {})
    assert list(snapshot(tmp_path)) == [Path(name)]


def test_a_site_set_aside_by_a_killed_build_is_recovered(tmp_path):
    put_site(tmp_path / "site", {"index.html": "old"})
    (tmp_path / "site" / "CNAME").write_text("mine")
    (tmp_path / "site").rename(tmp_path / ".site.wordstrata-old")
    put_site(tmp_path / "site", {"index.html": "new"})
    assert (tmp_path / "site" / "CNAME").read_text() == "mine"
