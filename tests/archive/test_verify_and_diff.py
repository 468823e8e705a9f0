import hashlib
import json
import shutil
import zipfile

import numpy as np
import pytest

import wordstrata
from support import command, manifest, write_config, write_table


@pytest.fixture
def copy(hostile_site, tmp_path):
    return shutil.copytree(hostile_site, tmp_path / "site")


@pytest.mark.parametrize("name", ["", "site.zip", "site.html"])
def test_a_whole_site_passes_in_every_form(hostile_site, name):
    result = command("verify", hostile_site / name)
    assert (result.returncode, result.stdout[:19]) == (0, "The site is intact:")


def test_added_files_are_listed_and_changed_or_missing_ones_fail(copy, tmp_path):
    (copy / ".git").mkdir()
    for name in ("CNAME", ".git/HEAD", ".git/config"):
        (copy / name).write_text("mine")
    result = command("verify", copy)
    assert result.returncode == 0
    assert result.stdout.splitlines()[:2] == ["added: .git/ (2 files)", "added: CNAME"]
    (copy / "static/site.css").write_text("")
    (copy / "review.html").unlink()
    inside_a_folder = shutil.make_archive(tmp_path / "deposit", "zip", tmp_path, "site")
    for site in (copy, inside_a_folder):
        result = command("verify", site)
        assert result.returncode == 1
        assert result.stdout.splitlines()[:2] == [
            "missing: review.html",
            "changed: static/site.css",
        ]


def test_a_broken_link_fails_although_the_checksums_match(copy):
    listed, page = manifest(copy), b'<a href="gone.html#x">a</a> <a href="https://a.example">b</a>'
    (copy / "index.html").write_bytes(page)
    listed["files"]["index.html"] = hashlib.sha256(page).hexdigest()
    (copy / "manifest.json").write_text(json.dumps(listed))
    result = command("verify", copy)
    assert result.returncode == 1
    assert result.stdout.splitlines()[:-1] == ["broken link: gone.html, from index.html"]


def test_damage_to_a_zip_or_a_manifest_is_named(copy, tmp_path):
    with zipfile.ZipFile(copy / "site.zip") as archive:
        position = archive.getinfo("static/vega.js").header_offset + 5000
    content = bytearray((copy / "site.zip").read_bytes())
    content[position] ^= 1
    (copy / "site.zip").write_bytes(content)
    assert command("verify", copy / "site.zip").stdout.startswith("changed: static/vega.js")
    single = copy / "site.html"
    single.write_bytes(single.read_bytes().replace(b"function redirectLink", b"function x"))
    assert command("verify", single).stdout.startswith("changed: the script that unpacks")
    (copy / "manifest.json").write_text("{")
    assert command("verify", copy).stdout.startswith("changed: manifest.json")
    (copy / "manifest.json").write_text('{"format": 2, "studies": [], "files": {}}')
    for site, remedy in (
        (copy, "Upgrade"),
        (tmp_path, "not a site"),
        (tmp_path / "x", "not exist"),
    ):
        result = command("verify", site)
        assert result.returncode == 2 and remedy in result.stderr


def test_a_diff_names_what_changed(tmp_path):
    def build(name, wrong, moved):
        vectors = np.random.default_rng(0).normal(size=(40, 6)) + np.arange(40)[:, None] % 2 * 4
        vectors[0] = vectors[moved] + 0.01
        np.save(tmp_path / "v.npy", vectors)
        rows = [{"id": f"r{n}", "text": "A cell.", "sense": "ab"[n % 2]} for n in range(40)]
        rows = [row | {"text": f"{row['id']} cell"} for row in rows]
        rows[wrong]["sense"] = "ba"[wrong % 2]
        write_table(tmp_path / "corpus.csv", rows)
        config = write_config(tmp_path, models=["v.npy"], review={}, title=name)
        return wordstrata.build(config, tmp_path / name).parent

    old, new = build("old", wrong=5, moved=2), build("new", wrong=8, moved=3)
    assert command("diff", old, old).stdout == "The two sites are identical.\n"
    recorded = json.loads((old / "config.json").read_text())
    recorded["packages"]["numpy"] = "0.1"
    (old / "config.json").write_text(json.dumps(recorded))
    result = command("diff", old, new)
    assert result.returncode == 0
    for expected in (
        "changed: corpus corpus.csv",
        "changed: models v.npy",
        'title: "old" -> "new"',
        f"numpy: 0.1 -> {np.__version__}",
        "Studies: unchanged",
        "changed labels: r5, r8",
        "of 39 neighbouring pairs kept",
        "top 10 added: ",
    ):
        assert expected in result.stdout
