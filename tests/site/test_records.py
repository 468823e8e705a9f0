"""The demo's smaller data files, against its pages and against what its larger ones imply."""

import json
import re
from collections import Counter

import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score

from support import MINILM, ROOT, manifest, read_json_lines, text_of


@pytest.fixture
def studies(demo_site):
    """Each study of the manifest, with its tables by name and its page's text by section."""

    def with_data(study):
        folder = demo_site / study["data"]
        tables = {file.stem: read_json_lines(file) for file in folder.glob("*.jsonl")}
        tables["orders"] = json.loads((folder / "orders.json").read_text("utf-8"))
        tables["tags"] = {row["id"]: row["tags"] for row in tables["instances"]}
        tables["radar"] = page_text(demo_site, f"radar-{folder.name}")
        return study | tables

    return list(map(with_data, manifest(demo_site)["studies"]))


def page_text(site, name):
    return text_of((site / f"{name}.html").read_text("utf-8"))


def test_the_manual_names_every_data_file_and_field(demo_site):
    manual = (ROOT / "docs" / "site.md").read_text("utf-8")
    for file in (demo_site / "data").rglob("*.jsonl"):
        path = re.sub(r"^data/[0-9a-f]{10}/", "<data>/", file.relative_to(demo_site).as_posix())
        (row,) = re.findall(rf"^\| `{path}`.*", manual, re.MULTILINE)
        first = read_json_lines(file)[:1]
        assert [key for record in first for key in record if f"`{key}`" not in row] == [], path


def test_an_anomaly_is_a_stretch_of_one_label_beside_another(studies):
    found = [(study, it) for study in studies for it in study["anomalies"]]
    assert found
    for study, anomaly in found:
        order = study["orders"][anomaly["layer"]]["order"]
        labels = [study["tags"][name][anomaly["tag"]] for name in order]
        first, size = order.index(anomaly["ids"][0]), len(anomaly["ids"])
        assert order[first : first + size] == anomaly["ids"]
        assert set(labels[first : first + size]) == {anomaly["label"]}
        assert anomaly["surroundings"] in labels[max(0, first - 2) : first + size + 2]


def test_blocks_share_out_the_uses_and_differences_are_of_the_best_layers(studies):
    def best(study):
        return max(it["agreement"] for it in study["agreement"] if it["tag"] == "sense")

    assert any(study["blocks"] for study in studies)
    for study in studies:
        assert sum(it["size"] for it in study["blocks"]) in (0, len(study["instances"]))
        (other,) = (it for it in studies if it["word"] == study["word"] and it is not study)
        (difference,) = study["differences"]
        assert difference["other"] == other["label"]
        assert difference["difference"] == pytest.approx(best(study) - best(other))
        assert difference["low"] < difference["difference"] < difference["high"]


def test_clusters_and_their_closeness_follow_from_the_projections(studies):
    study = next(it for it in studies if (it["word"], it["model"]) == ("cell", MINILM))
    points = [it for it in study["projections"] if it["method"] == "pca"]
    sizes = Counter((it["layer"], it["cluster_supported"]) for it in points)
    assert {(it["layer"], it["cluster"]): it["size"] for it in study["clusters"]} == sizes
    assert any(it["name"] and it["certainty"] >= 0.4 for it in study["clusters"])
    found = {it["layer"]: it["closeness"] for it in study["closeness"] if it["tag"] == "sense"}
    for layer in study["layers"]:
        own = [it for it in points if it["layer"] == layer]
        senses = [study["tags"][it["id"]]["sense"] for it in own]
        right = adjusted_mutual_info_score(senses, [it["cluster_supported"] for it in own])
        assert found[layer] == pytest.approx(right, abs=1e-9)


def test_the_radars_records_are_its_pages_figures(demo_site, studies):
    for study in studies:
        (guess,) = study["guesses"]
        assert all(f"{guess[key]:.0%}" in study["radar"] for key in ("share", "rival_share"))
    first, _ = read_json_lines(demo_site / "data/radar/verdicts.jsonl")
    texts = [page_text(demo_site, it.stem) for it in demo_site.glob("radar-*.html")]
    said = (f"two similarities is {first['spearman']:.2f}", f"fitness is {first['fitness']:.3f}")
    assert first["model"] == MINILM and any(all(it in text for it in said) for text in texts)


def test_described_senses_are_the_induced_ones(studies):
    for study in studies:
        sense_of = {it["id"]: it["sense"] for it in study["senses"]}
        described = study["descriptions"]
        assert {it["sense"]: it["uses"] for it in described} == Counter(sense_of.values())
        assert all({sense_of[name] for name in it["typical"]} == {it["sense"]} for it in described)


def test_the_neighbours_records_are_their_pages_figures(demo_site):
    tables = {it.stem: read_json_lines(it) for it in demo_site.glob("data/neighbors/*.jsonl")}
    assert len(tables["comparisons"]) == 15
    for it in tables["comparisons"]:
        assert it["mean_kept"] == pytest.approx(np.average(range(11), weights=it["counts"]))
    page = page_text(demo_site, "neighbors-change")
    for it in tables["changes"][:24]:
        assert f" {it['kept']} {', '.join(it['neighbors'][0])}" in page
    first = [it for it in tables["contexts"] if it["space"] == tables["contexts"][0]["space"]]
    strengths = np.array([it["strength"] for it in first]).reshape(3, -1)
    telling = first[strengths.var(axis=0).argmax()]["context"]
    assert f"similarity to “{telling}”," in page_text(demo_site, "neighbors-contexts")
    across, up = np.array([it["cosine"] for it in tables["axes"]]).reshape(2, -1)
    correlation = np.corrcoef(across, up)[0, 1]
    assert f"a correlation of {correlation:.2f}" in page_text(demo_site, "neighbors-axes")
