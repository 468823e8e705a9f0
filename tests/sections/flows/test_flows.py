import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

from wordstrata.analysis.statistics.gaps import gaussian_null
from wordstrata.compute.cache import Cache
from wordstrata.config.schema import config_model
from wordstrata.core.labels import Label, Tag
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.studies import Study
from wordstrata.sections.flows import layouts, results
from wordstrata.sections.flows import results as flows
from wordstrata.sections.flows.settings import FlowsSettings

METHODS = ["pca", "umap", "aligned-umap"]


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def make_study(folder, vectors, name="cell"):
    file = folder / f"{name}.npy"
    np.save(file, vectors.astype(np.float32))
    n, depth, _ = vectors.shape
    word = Word(name, tuple(Instance(str(i), f"a cell {i}", 2, 6, {}) for i in range(n)), n, None)
    return Study(word, Model("m", "m", None, "", depth - 1), tuple(range(depth)), file, {})


def compute(studies, folder, tags=(), seed=0, methods=METHODS, **settings):
    config = config_model().model_construct(
        seed=seed, flows=FlowsSettings(methods=methods, **settings)
    )
    by_study = {study.key: tags for study in studies}
    return list(flows.compute_flows(studies, by_study, config, Cache(folder)))


def contents(result):
    return [
        asdict(plane) for layers in (result.full, *result.projected.values()) for plane in layers
    ]


AWKWARD = {
    **{f"{n} instances": noise(n, 2, 8) for n in (1, 2, 3, 5)},
    **{f"{size} dimensions": noise(12, 2, size) for size in (1, 2, 3, 4)},
    "identical": np.full((12, 2, 8), 0.1),
    "duplicates": noise(6, 2, 8)[np.arange(30) % 6],
    "equidistant": np.stack([np.eye(8)] * 2, axis=1),
    "one layer": noise(12, 1, 8),
    "fewer duplicates each layer": np.stack(
        [noise(20, 8)[np.arange(20).clip(max=last)] for last in (1, 6, 12, 19)], axis=1
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_vectors_work_and_repeat_exactly(tmp_path, name):
    vectors = AWKWARD[name]
    study, n = make_study(tmp_path, vectors), len(vectors)
    [result], [again] = (compute([study], tmp_path / cache) for cache in "ab")
    np.testing.assert_equal(contents(result), contents(again))
    for layer, full in enumerate(result.full):
        assert full.neighbours.shape == (n, min(10, n - 1))
        assert [sorted(order) for order in full.orders.values()] == [list(range(n))] * 3
        distinct = len(np.unique(vectors[:, layer], axis=0))
        too_few = distinct < 5 or name == "1 dimensions"
        for method in METHODS:
            plane = result.projected[method][layer]
            assert plane.fallback == (too_few and method != "pca")
            assert len(np.unique(np.hstack([vectors[:, layer], plane.points]), axis=0)) == distinct
            assert np.isfinite([*plane.points.T, *plane.quality.values()]).all()
            assert plane.tree.shape == (n - 1, 2)
            assert len(plane.lifts) == len(plane.clusters.names) == plane.clusters.labels.max() + 1


def test_every_method_finds_and_names_planted_groups(tmp_path):
    groups = np.repeat([0, 1, 2], [24, 20, 16])
    study = make_study(tmp_path, noise(60, 3, 8) + 12 * np.eye(8)[groups, None])
    labels = [Label(name, name.upper(), "", "", 0) for name in "abc"]
    [result] = compute([study], tmp_path, [Tag("s", "sense", labels, groups[:, None].tolist(), 0)])
    assert result.full[0].clusters.labels.tolist() == groups.tolist()
    for layers in result.projected.values():
        for plane in layers:
            assert plane.clusters.labels.tolist() == groups.tolist()
            assert plane.clusters.names == [flows.ClusterName("sense", name, 1) for name in "ABC"]
            assert (plane.fidelity.grade, plane.fidelity.artefacts) == ("faithful", [])
            assert not plane.quality["fpr"].any()
        # Once aligned, no further turn helps: the cross-product is symmetric.
        cross = layers[1].points.T @ layers[2].points
        assert cross == pytest.approx(cross.T)


def test_noise_is_unfaithful(tmp_path):
    [result] = compute([make_study(tmp_path, noise(100, 1, 200))], tmp_path, methods=["pca"])
    assert result.projected["pca"][0].fidelity.grade == "unfaithful"


def test_identical_vectors_do_not_keep_the_order_of_the_corpus(tmp_path):
    [result] = compute([make_study(tmp_path, np.ones((40, 1, 3)))], tmp_path, methods=["pca"])
    for order in result.full[0].orders.values():
        assert np.count_nonzero(np.diff(order < 20)) > 8


def test_studies_keep_their_own_results_and_come_from_the_cache(tmp_path, monkeypatch):
    studies = [make_study(tmp_path, noise(n, 2, 5), f"word{n}") for n in (9, 7)]
    apart = [compute([study], tmp_path)[0] for study in studies]
    monkeypatch.setattr(layouts, "_project", lambda *_: pytest.fail("projected again"))
    monkeypatch.setattr(flows, "_measure", lambda *_: pytest.fail("measured again"))
    together = compute(studies, tmp_path)
    np.testing.assert_equal(list(map(contents, together)), list(map(contents, apart)))


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("pca", {"k": 3}),
        ("pca", {"standardise": True}),
        ("pca", {"distance_2d": "cosine"}),
        ("umap", {"seed": 1}),
        ("umap", {"n_neighbors": 4}),
        ("umap", {"min_dist": 0.5}),
        ("aligned-umap", {"alignment_regularisation": 0.1}),
        ("aligned-umap", {"alignment_window": 1}),
    ],
)
def test_each_setting_has_effect_despite_the_cache(tmp_path, method, change):
    study = make_study(tmp_path, noise(20, 3, 6))
    before, after = (
        compute([study], tmp_path, methods=[method], **settings)[0].projected[method][0]
        for settings in ({}, change)
    )
    with pytest.raises(AssertionError):
        np.testing.assert_equal(asdict(before), asdict(after))


def test_importing_flows_loads_neither_umap_nor_torch():
    script = "import sys, wordstrata.sections.flows.results;"
    script += "print({'umap', 'torch'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_simulation_of_noise_is_stored_and_comes_back_exactly(tmp_path, monkeypatch):
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path))
    right = [gaussian_null(*inputs) for inputs in ((12, 2, 0), (12, 2, 1), (14, 2, 0))]
    for _ in range(2):
        assert [
            results._stored_null(*inputs) for inputs in ((12, 2, 0), (12, 2, 1), (14, 2, 0))
        ] == right
        monkeypatch.setattr(results, "gaussian_null", None)
