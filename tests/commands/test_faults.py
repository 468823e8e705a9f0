"""A build that is killed, doubled, starved of disk or network, or given a damaged cache."""

import os
import resource
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

import wordstrata
from support import MINILM, command, snapshot, write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.encoding import passes

pytestmark = pytest.mark.usefixtures("real_model")

KILLED_AT = """
import os, signal, sys, wordstrata
from wordstrata.site import folder_output, writer
steps = {{"writing": (writer.Site, "finish"), "swapping": (folder_output, "_swap")}}
owner, name = steps[{moment!r}]
setattr(owner, name, lambda *_: os.kill(os.getpid(), signal.SIGKILL))
wordstrata.build(sys.argv[1], sys.argv[2], overrides=["title=New"])
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    rows = [{"text": f"A faulty {'long ' * n}cell.", "sense": "ab"[n % 2]} for n in range(12)]
    write_table(folder / "corpus.csv", rows)
    write_config(folder, models=[MINILM], layers=[2], export_vectors=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WORDSTRATA_CACHE", str(folder / "cache"))
        wordstrata.build(folder / "config.toml", folder / "site")
    return folder


@pytest.fixture
def project(built, tmp_path, monkeypatch):
    folder = shutil.copytree(built, tmp_path / "project")
    monkeypatch.setenv("WORDSTRATA_CACHE", str(folder / "cache"))
    site = folder / "site"
    paths = {"config": folder / "config.toml", "site": site, "cache": folder / "cache"}
    return SimpleNamespace(**paths, before=snapshot(site))


@pytest.mark.parametrize("moment", ["writing", "swapping"])
def test_a_killed_build_leaves_the_site_and_the_next_one_cleans_up(project, moment):
    script = KILLED_AT.format(moment=moment)
    assert subprocess.call([sys.executable, "-c", script, project.config, project.site]) == -9
    assert snapshot(project.site) == project.before
    wordstrata.build(project.config, project.site)
    assert snapshot(project.site) == project.before
    assert not list(project.site.parent.glob(".*"))


def test_a_terminated_build_cleans_up_at_once(project, tmp_path):
    script = KILLED_AT.format(moment="writing").replace("SIGKILL", "SIGTERM").rsplit("\n", 2)[0]
    script += "\nfrom wordstrata.commands.cli import main\nmain()"
    line = [sys.executable, "-c", script, "build", project.config, "-o", project.site]
    (scratch := tmp_path / "scratch").mkdir()
    ended = subprocess.run(line, env=os.environ | {"TMPDIR": str(scratch)}, check=False)
    assert ended.returncode == 143
    assert snapshot(project.site) == project.before
    assert not [*project.site.parent.glob(".*"), *(it for it in scratch.iterdir() if it.is_dir())]


def test_an_interrupted_extraction_resumes_to_the_same_bytes(project, monkeypatch, capsys):
    shutil.rmtree(project.cache)
    put, stored = Cache.put, []

    def interrupted(self, kind, key, arrays):
        stored.append(kind)
        if stored.count("vectors") == 7:
            raise KeyboardInterrupt
        put(self, kind, key, arrays)

    monkeypatch.setattr(passes, "SMALLEST_CHUNK", 200)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Cache, "put", interrupted)
        wordstrata.build(project.config, project.site)
    assert snapshot(project.site) == project.before
    resumed = snapshot(wordstrata.build(project.config, project.site).parent)
    assert "Encoding with all-MiniLM-L6-v2 (8)" in capsys.readouterr().err
    shutil.rmtree(project.cache)
    assert resumed == snapshot(wordstrata.build(project.config, project.site).parent)


@pytest.mark.parametrize("pattern", ["vectors/*/*", "*/*/*"])
def test_damaged_cache_entries_are_computed_again(project, pattern):
    entries = sorted(project.cache.glob(pattern))
    for entry in entries if pattern[0] == "*" else entries[:1]:
        entry.write_bytes(entry.read_bytes()[:-9] + b"something")
    wordstrata.build(project.config, project.site)
    assert snapshot(project.site) == project.before


def test_two_builds_at_once_leave_one_whole_site(project):
    line = [
        sys.executable,
        "-m",
        "wordstrata",
        "build",
        project.config,
        "-o",
        project.site,
        "--set",
    ]
    builds = [subprocess.Popen([*line, f"title={title}"]) for title in ("One", "Other")]
    assert [build.wait() for build in builds] == [0, 0]
    assert command("verify", project.site).returncode == 0
    assert snapshot(project.site) != project.before


@pytest.mark.parametrize("room", [20_000, 400_000])
def test_a_disk_that_fills_gives_a_message_and_leaves_the_site(project, room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    result = command("build", project.config, "-o", project.site, preexec_fn=limit)
    assert result.returncode == 2 and "(ulimit -f)" in result.stderr, result.stderr
    assert snapshot(project.site) == project.before


def test_a_downloaded_model_needs_no_network_and_a_rebuild_no_torch(project):
    # Optional files are asked for once. A download would be tried eight times, for half a minute.
    script = (
        "import socket, sys, wordstrata\n"
        "tried = []\n"
        "def refuse(*where, **_): tried.append(where); raise OSError('offline')\n"
        "socket.socket.connect = socket.getaddrinfo = refuse\n"
        "wordstrata.build(*sys.argv[1:])\n"
        "print(len(tried) > 3, 'torch' in sys.modules)"
    )
    line = [sys.executable, "-c", script, project.config, project.site]
    online = {key: value for key, value in os.environ.items() if key != "HF_HUB_OFFLINE"}
    assert subprocess.check_output(line, text=True, env=online) == "False False\n"
    shutil.rmtree(project.cache)
    assert subprocess.check_output(line, text=True, env=online) == "False True\n"
    assert snapshot(project.site) == project.before
