"""A release's config, sites, decisions and corrections still open whole."""

import json
import zipfile

import numpy as np
import pytest

import wordstrata
from compat.releases import folder_id, having, returned_files, working_copy
from support import command, manifest, read_json_lines, read_table, snapshot


@pytest.fixture(scope="module")
def old_site(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    with zipfile.ZipFile(release / "site.zip") as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="module")
def new_site(release, tmp_path_factory):
    return wordstrata.build(release / "study.toml", tmp_path_factory.mktemp("new")).parent


def holds(new, old):
    """Whether `new` says all that `old` did. A later release may add fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.usefixtures("real_model")
def test_the_config_builds_the_same_studies(old_site, new_site):
    studies = manifest(old_site)["studies"]
    assert holds(manifest(new_site)["studies"], studies)
    for study in studies:
        old, new = (site / study["data"] for site in (old_site, new_site))
        assert holds(*(read_json_lines(it / "instances.jsonl") for it in (new, old)))
        assert {path.name for path in new.iterdir()} >= {path.name for path in old.iterdir()}
        for path in old.glob("vectors.npy"):
            assert np.allclose(np.load(new / path.name), np.load(path), atol=1e-3)
        orders = [json.loads((it / "orders.json").read_text("utf-8")) for it in (new, old)]
        for new_order, old_order in zip(*orders, strict=True):
            assert new_order.keys() >= old_order.keys()
            assert new_order["length"] == pytest.approx(old_order["length"], rel=1e-3)
        for path in old.glob("suspects.jsonl"):
            suspects = [read_json_lines(site / path.name) for site in (new, old)]
            assert suspects[0][0].keys() >= suspects[1][0].keys()
            assert {row["id"] for row in suspects[0]} == {row["id"] for row in suspects[1]}


@pytest.mark.usefixtures("real_model")
def test_the_config_that_a_site_published_builds_again(release, old_site, tmp_path):
    project = working_copy(release, tmp_path)
    (project / "published.toml").write_bytes((old_site / "config.toml").read_bytes())
    site = wordstrata.build(project / "published.toml", tmp_path / "site").parent
    assert holds(manifest(site)["studies"], manifest(old_site)["studies"])


def test_sites_verify_in_every_form(release, old_site):
    for site in (old_site, *release.glob("site*")):
        result = command("verify", site)
        assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.usefixtures("real_model")
def test_an_old_site_can_be_compared_and_replaced(release, old_site, new_site, tmp_path):
    for site in release.glob("site*"):
        result = command("diff", site, new_site)
        assert result.returncode == 0, result.stderr
        assert ("corrections" in result.stdout) == (site.name == "site-corrected.html")
    folder = working_copy(old_site, tmp_path)
    wordstrata.build(release / "study.toml", folder)
    assert manifest(folder) == manifest(new_site)


@pytest.mark.parametrize("study", having("merged"), ids=folder_id)
def test_decisions_merge_to_the_same_result(study, tmp_path):
    project, old = working_copy(study, tmp_path), study / "merged"
    # Into the folder that the release wrote, which must still be known as merge's own.
    result = command("merge", "study.toml", *returned_files(study), cwd=project)
    assert result.returncode == 0, result.stderr
    new = project / "merged"
    for name in ("corrections.csv", "changes.csv"):
        assert holds(read_table(new / name), read_table(old / name))
    assert holds(*(json.loads((it / "agreement.json").read_text("utf-8")) for it in (new, old)))
    assert snapshot(new / "corpus") == snapshot(old / "corpus")
    assert snapshot(new).keys() >= snapshot(old).keys()


@pytest.mark.usefixtures("real_model")
def test_corrections_and_decisions_reach_a_new_site(release, tmp_path):
    decisions = returned_files(release)
    overrides = ["corpus.corrections=merged/corrections.csv", f"review.decisions={decisions}"]
    site = wordstrata.build(release / "study.toml", tmp_path, overrides=overrides).parent
    tags = {
        (study["word"], row["id"]): row["tags"]
        for study in manifest(site)["studies"]
        for row in read_json_lines(site / study["data"] / "instances.jsonl")
    }
    corrections = read_table(release / "merged" / "corrections.csv")
    assert corrections
    page = (site / "errors.html").read_text("utf-8")
    for row in corrections:
        name = row["id"].removeprefix("'")
        assert tags[row["word"], name][row["tag"]] == row["new"]
        assert name in page
    for path in release.glob("merged/estimate.json"):
        estimate = json.loads((site / "data/review" / path.name).read_text("utf-8"))
        assert estimate["sample"] == json.loads(path.read_text("utf-8"))["sample"]
