import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import wordstrata
from support import (
    DEMO,
    DEMO_KEYS,
    MINILM,
    ROOT,
    command,
    manifest,
    read_json_lines,
    read_table,
    snapshot,
    study_of,
    write_config,
    write_table,
)

pytestmark = pytest.mark.usefixtures("real_model")


def build_small(folder, rows, **keys):
    write_table(folder / "corpus.csv", rows)
    site = wordstrata.build(
        write_config(folder, **{"models": [MINILM]} | keys), output=folder / "site"
    ).parent
    return site, study_of(site, "cell")


def orders_of(site, study):
    return json.loads((site / study["data"] / "orders.json").read_text())


def test_the_manifest_lists_every_file_and_study(demo_site):
    files = {path.as_posix(): content for path, content in snapshot(demo_site).items()}
    del files["manifest.json"]
    listed = manifest(demo_site)
    assert listed["files"] == {
        name: hashlib.sha256(data).hexdigest() for name, data in files.items()
    }
    assert (listed["format"], len(listed["studies"])) == (1, 6)
    assert study_of(demo_site, "cell")["layers"] == list(range(7))


def test_every_link_leads_to_a_file_and_every_page_credits_the_corpus(demo_site):
    for page in demo_site.glob("*.html"):
        html = page.read_text("utf-8")
        assert "model-written and model-labelled" in html
        for link in re.findall(r'(?:href|src|data-page|data-spec)="(?!data:|https:)([^"#]+)', html):
            assert (demo_site / link).is_file(), (page.name, link)


def test_orders_measure_up_against_the_exported_vectors(demo_site):
    for study in manifest(demo_site)["studies"]:
        folder = demo_site / study["data"]
        ids = [row["id"] for row in read_json_lines(folder / "instances.jsonl")]
        vectors = np.load(folder / "vectors.npy")
        assert vectors.shape[:2] == (len(ids), len(study["layers"]))
        for at, entry in enumerate(orders_of(demo_site, study)):
            assert sorted(entry["order"]) == sorted(ids)
            signatures = cdist(vectors[:, at], vectors[:, at], "cosine")
            steps = np.diff(signatures[[ids.index(name) for name in entry["order"]]], axis=0)
            length = np.linalg.norm(steps, axis=1).sum() / len(ids) ** 0.5
            assert entry["length"] == pytest.approx(length, rel=1e-5)
            assert 0.997 * entry["length"] <= entry["lower_bound"] <= entry["length"]


def test_the_demo_command_rebuilds_the_same_bytes(demo_site, tmp_path):
    result = command("demo", "-o", tmp_path, *(f"--set={key}" for key in DEMO_KEYS))
    assert (result.returncode, result.stdout) == (0, f"Open {tmp_path / 'index.html'}\n")
    assert snapshot(tmp_path) == snapshot(demo_site)


def test_the_demo_corpus_is_large_enough_and_lists_its_wrong_labels():
    rows = {row["id"]: row for row in read_table(DEMO.parent / "demo" / "corpus.csv")}
    for word in ("state", "work", "cell"):
        assert len({row["text"] for row in rows.values() if row["word"] == word}) >= 100
    for wrong in read_table(DEMO.parent / "demo" / "wrong-labels.csv"):
        assert rows[wrong["id"]]["sense"] == wrong["given"] != wrong["correct"]


def test_a_wheel_and_a_git_url_each_install_into_a_new_environment(hostile_site, tmp_path):
    def run(*line):
        return subprocess.check_output(list(map(str, line)), text=True, cwd=tmp_path)

    litter = shutil.ignore_patterns(".*", "node_modules", "output", "build", "*.egg-info", "tests")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=litter)
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        run(*git, *step)
    pip, alone = [sys.executable, "-m", "pip", "-q"], ["--no-deps", "--no-build-isolation"]
    run(*pip, "wheel", *alone, source)
    for name, origin in {
        "wheel": next(tmp_path.glob("*.whl")),
        "git": f"git+{source.as_uri()}",
    }.items():
        venv.create(tmp_path / name)
        python = tmp_path / name / "bin" / "python"
        # The dependencies are borrowed, since they take gigabytes. The checkout stays out of reach.
        packages = next((tmp_path / name).glob("lib/*/site-packages"))
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        run(python, "-m", "pip", "-q", "install", "--ignore-installed", *alone, origin)
        where = run(python, "-c", "import wordstrata.templates as t; print(t.__file__)")
        assert where.startswith(str(packages))
        program, site = python.with_name("wordstrata"), tmp_path / f"site-{name}"
        run(
            program,
            "build",
            hostile_site.parent / "config.toml",
            "-o",
            site,
            "--zip",
            "--single-file",
        )
        assert snapshot(site) == snapshot(hostile_site)
    assert snapshot(packages / "wordstrata/site_config/demo") == snapshot(ROOT / "site_config/demo")
    assert (packages / "wordstrata/site_config/demo.toml").exists()


@pytest.mark.parametrize(
    "texts",
    [["A cell."], ["A cell.", "No cell."], ["A cell.", "No cell.", "Cell!"], ["A cell."] * 5],
)
def test_tiny_and_identical_untagged_corpora_build(tmp_path, texts):
    site, study = build_small(tmp_path, [{"text": text} for text in texts], layers=[-1, 0, 6])
    orders = orders_of(site, study)
    assert [entry["layer"] for entry in orders] == study["layers"] == [0, 6]
    assert all(entry["optimal"] and len(entry["order"]) == len(texts) for entry in orders)


def test_identical_vectors_do_not_inherit_a_corpus_sorted_by_label(tmp_path):
    rows = [
        {"id": f"{sense}{n}", "text": "A cell.", "sense": sense}
        for sense in "ab"
        for n in range(20)
    ]
    site, study = build_small(tmp_path, rows, layers=[0])
    senses = "".join(name[0] for name in orders_of(site, study)[0]["order"])
    assert senses.count("ab") + senses.count("ba") > 10


def test_cosine_distance_can_be_chosen_and_a_sample_is_declared(tmp_path):
    rows = [{"text": text} for text in ("A cell.", "The cell died.", "My cell rang.")]
    corpus = {"path": "corpus.csv", "max_instances": 2}
    keys = {"matrices": {"distance": "cosine"}, "layers": [3], "export_vectors": True}
    site, study = build_small(tmp_path, rows, corpus=corpus, **keys)
    vectors = np.load(site / study["data"] / "vectors.npy")[:, 0]
    assert orders_of(site, study)[0]["length"] == pytest.approx(
        cdist(vectors, vectors, "cosine").max()
    )
    for page in ("methods.html", study["page"]):
        assert "random sample of 2 of 3 uses" in (site / page).read_text()


def test_instances_and_vectors_do_not_depend_on_sections(tmp_path):
    site, study = build_small(tmp_path, [{"text": "A cell."}], sections=[], export_vectors=True)
    assert set(snapshot(site / study["data"])) == {
        Path(it) for it in ("instances.jsonl", "senses.jsonl", "vectors.npy")
    }
    assert (site / study["page"]).exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"corpus": {"path": "corpos.csv"}},
            "corpos.csv does not exist.*Did you mean 'corpus.csv'",
        ),
        ({"models": [MINILM[:-1]]}, f"neither a folder nor a model.*Did you mean '{MINILM}'"),
        ({"words": ["cel"]}, "no uses of 'cel' were found.*Did you mean 'cell'"),
        ({"layers": [7]}, "layers has 7, but .* has layers 0 to 6"),
        ({"layers": [-8]}, "layers has -8"),
        ({"review": {"tag": "sens"}}, "review.tag is 'sens'.*Did you mean 'sense'"),
        ({"matrices": {"solver": "concorde"}}, "pip install"),
    ],
)
def test_a_users_fault_gives_one_message_and_leaves_the_site(demo_site, tmp_path, keys, message):
    write_table(tmp_path / "corpus.csv", [{"text": "A cell.", "sense": "a"}])
    shutil.copytree(demo_site, tmp_path / "site")
    offline = os.environ | {"HF_HUB_OFFLINE": "1"}
    result = command(
        "build",
        write_config(tmp_path, **{"models": [MINILM]} | keys),
        "-o",
        tmp_path / "site",
        env=offline,
    )
    assert result.returncode == 2
    assert re.fullmatch(f"(Reading the corpus\n)?Error: .*{message}.*", result.stderr, re.DOTALL)
    assert result.stderr.count("Error") == 1 and "Traceback" not in result.stderr
    assert snapshot(tmp_path / "site") == snapshot(demo_site)
