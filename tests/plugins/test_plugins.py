"""The example in docs/plugin, installed with pip, and plugins that go wrong."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT, command, manifest, read_json_lines, write_config, write_table
from wordstrata import plugins

EXAMPLE = ROOT / "docs" / "plugin"


def seeing(folder):
    return {"env": os.environ | {"PYTHONPATH": str(folder)}}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder that pip has installed the example into."""
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(EXAMPLE, folder / "source")
    pip = [sys.executable, "-m", "pip", "-q", "install", "--no-build-isolation"]
    subprocess.run([*pip, "--target", folder / "packages", source], check=True)
    return folder / "packages"


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "project")


def fake_package(folder, code, group="sections"):
    (folder / "outside.py").write_text(f"from wordstrata.plugins import *\n{code}")
    (info := folder / "outside_package-2.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: outside-package\nVersion: 2.0\n")
    (info / "entry_points.txt").write_text(f"[wordstrata.{group}]\noutside = outside:IT\n")
    write_table(folder / "corpus.csv", [{"text": "A cell."}, {"text": "No cell."}])
    return seeing(folder)


def test_without_the_plugin_its_config_is_refused_plainly(tmp_path):
    result = command("build", EXAMPLE / "wordstrata.toml", "-o", tmp_path / "site")
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert "wordstrata.toml, line 11" in line
    assert "'counts'" in line
    assert line.endswith("If a plugin adds it, install that package.")


@pytest.mark.usefixtures("real_model")
def test_the_example_builds_and_verifies(installed, project):
    site = project / "output"
    result = command(
        "build",
        "wordstrata.toml",
        "--set",
        "sections=counts",
        "-o",
        site,
        cwd=project,
        **seeing(installed),
    )
    assert result.returncode == 0, result.stderr
    assert command("verify", site).returncode == 0
    counts = read_json_lines(site / "data" / "counts" / "labels.jsonl")
    assert [(it["label"], it["count"]) for it in counts] == [("money", 5), ("river", 3)]
    assert "<i>bank</i>, river: 3" in (site / "counts.html").read_text("utf-8")
    published = json.loads((site / "config.json").read_text("utf-8"))
    assert published["config"]["sections"] == ["counts"]
    assert published["config"]["counts"] == {"tag": "sense"}
    assert published["packages"]["wordstrata-example-plugin"] == "1.0"


@pytest.mark.usefixtures("long_build")
def test_an_unused_plugin_changes_nothing_in_a_site(installed, tmp_path):
    write_table(tmp_path / "corpus.csv", [{"text": "A cell."}, {"text": "No cell."}])
    config = write_config(tmp_path, layers=[1])
    command("build", config, "-o", tmp_path / "without")
    command("build", config, "-o", tmp_path / "with", **seeing(installed))
    assert manifest(tmp_path / "with") == manifest(tmp_path / "without")


def test_an_outside_reader_writes_corrections_back(installed, project):
    text = "We pulled the canoe up the muddy bank."
    decision = {
        "word": "bank", "id": "b7", "tag": "sense", "label": "river", "action": "new",
        "new_label": "slope", "fingerprint": plugins.Instance("", text, 33, 37, {}).fingerprint,
    }  # fmt: skip
    content = {"kind": "wordstrata-decisions", "format": 1, "annotator": "A"}
    (project / "a.json").write_text(json.dumps(content | {"decisions": [decision]}))
    result = command("merge", "wordstrata.toml", "a.json", cwd=project, **seeing(installed))
    assert result.returncode == 0, result.stderr
    expected = (project / "uses.piped").read_text().replace("b7|river", "b7|slope")
    assert (project / "merged" / "corpus" / "uses.piped").read_text() == expected


@pytest.mark.usefixtures("real_model")
def test_an_edited_reader_is_not_served_from_the_cache(installed, project, tmp_path):
    packages = shutil.copytree(installed, tmp_path / "packages")
    before = command("check", project / "wordstrata.toml", **seeing(packages)).stdout
    reader = packages / "piped.py"
    reader.write_text(reader.read_text().replace('{"sense": sense}', '{"sense": sense.upper()}'))
    after = command("check", project / "wordstrata.toml", **seeing(packages)).stdout
    assert ("RIVER" in before, "RIVER" in after) == (False, True)


@pytest.mark.parametrize(
    ("code", "group", "message"),
    [
        ("import absent_library", "sections", "No module named 'absent_library'"),
        ("IT = 3", "sections", "is not a wordstrata.plugins.Section"),
        (
            "IT = Section(name='radar', title='', write=print)",
            "sections",
            "'radar', which is taken",
        ),
        ("IT = Section(name='seed', title='', write=print)", "sections", "'seed', which is taken"),
        (
            "class Keys(Table):\n  size: int\n"
            "IT = Section(name='x', title='', write=print, settings=Keys)",
            "sections",
            "gives size no default",
        ),
        ("IT = Reader(name='SemCor', recognises=print, read=print)", "readers", "which is taken"),
    ],
)
def test_a_faulty_plugin_is_named(tmp_path, code, group, message):
    options = fake_package(tmp_path, code, group)
    result = command("check", write_config(tmp_path), **options)
    assert result.returncode == 2
    assert message in result.stderr
    assert "pip uninstall outside-package" in result.stderr


@pytest.mark.usefixtures("long_build")
def test_a_section_runs_tasks_cites_papers_and_publishes_no_path(tmp_path):
    code = """
class Keys(Table):
    list: str = ""
def shape(vectors):
    return {"shape": vectors.load().shape}
def write(run, site):
    inputs = {"vectors": run.studies[0].stored(1)}
    task = Task(name="shapes", version=(1,), function=shape, inputs=inputs)
    site.write_json("data/shape.json", run_tasks("Shaping", [task], run.cache)[0]["shape"])
paper = Work(key="outside", authors=["Example, A."], title="On shapes")
IT = Section(name="x", title="", write=write, settings=Keys, file_keys=("list",), papers=(paper,))
"""
    options, site = fake_package(tmp_path, code), tmp_path / "site"
    config = write_config(tmp_path, layers=[1], sections=["x"], x={"list": tmp_path / "corpus.csv"})
    result = command("build", config, "-o", site, **options)
    assert result.returncode == 0, result.stderr
    assert json.loads((site / "data" / "shape.json").read_text()) == [2, 8]
    assert "On shapes" in (site / "references.bib").read_text()
    published = json.loads((site / "config.json").read_text())
    assert published["config"]["x"] == {"list": "corpus.csv"}
    assert "x.list" in [it["key"] for it in published["inputs"]]


def test_every_promised_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "plugins.md").read_text("utf-8")
    assert len(plugins.__all__) == 18
    for name in plugins.__all__:
        assert getattr(plugins, name).__name__ == name
        assert name in manual
