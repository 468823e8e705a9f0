import errno
import shutil
import subprocess
import sys

import pytest

from wordstrata.compute.scratch import scratch_folder

HOLDER = """
import sys, tempfile
from wordstrata.compute.scratch import scratch_folder
tempfile.tempdir = sys.argv[1]
with scratch_folder() as folder:
    (folder / "vectors.npy").write_text("numbers")
    print(flush=True)
    input()
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return folder


def test_a_folder_is_removed_only_once_its_process_is_killed(temporary):
    line = [sys.executable, "-c", HOLDER, temporary]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with scratch_folder():
            assert len(list(temporary.rglob("vectors.npy"))) == 1
        holder.kill()
    assert list(temporary.rglob("vectors.npy"))
    with scratch_folder() as first, scratch_folder() as second:
        assert set(temporary.iterdir()) == {first.parent, second.parent}
    assert not list(temporary.iterdir())


def test_folders_that_are_not_ours_stay(temporary, tmp_path):
    with scratch_folder() as folder:
        (folder / "mine.txt").write_text("mine")
        kept = shutil.copytree(folder.parent, tmp_path / "kept")
    (temporary / "wordstrata-link").symlink_to(kept)
    (temporary / "wordstrata-0.3.0.tar.gz").write_text("mine")
    (temporary / "wordstrata-site/files").mkdir(parents=True)
    (shutil.copytree(kept, temporary / "wordstrata-added") / "notes.txt").write_text("mine")
    shared = shutil.copytree(kept, temporary / "wordstrata-other-machine")
    next(shared.glob("*.lock")).rename(shared / "in-use-0123456789ab.lock")
    before = set(tmp_path.rglob("*"))
    with scratch_folder():
        pass
    assert set(tmp_path.rglob("*")) == before


def test_a_disk_without_locks_keeps_every_folder(temporary, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    with scratch_folder() as first, scratch_folder() as second:
        assert first.is_dir() and second.is_dir()
