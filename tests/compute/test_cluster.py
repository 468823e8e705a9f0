import os
import signal
import sys

import cloudpickle
import numpy as np
import pytest
from distributed import Client, LocalCluster
from tiny_models import WORDS, save_tiny, tiny_config
from transformers import AutoModel, AutoModelForTokenClassification, AutoTokenizer, BertConfig

import wordstrata
from audit.tagged import audit_config, treebank, write_treebank
from support import (
    DEMO,
    MINILM,
    command,
    manifest,
    read_json_lines,
    read_table,
    write_config,
    write_table,
)
from wordstrata import UserError
from wordstrata.compute.cache import Cache
from wordstrata.encoding import passes
from wordstrata.encoding.runner import Runner


@pytest.fixture(scope="module")
def client():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def watch_worker(forbidden):
    """Counts model loads, and refuses the folders that another machine would not have."""
    from wordstrata.encoding import encoder

    def refuse(event, arguments):
        if event == "open" and str(arguments[0]).startswith(forbidden):
            raise PermissionError(arguments[0])

    load, encoder.loads = encoder.load_network, []
    encoder.load_network = lambda *given: encoder.loads.append(given[0].folder) or load(*given)
    sys.addaudithook(refuse)


@pytest.mark.usefixtures("real_model")
def test_a_cluster_gives_the_local_vectors_also_when_a_worker_is_killed(
    client, tmp_path, monkeypatch
):
    for part in (AutoModel, AutoTokenizer):
        part.from_pretrained(MINILM).save_pretrained(tmp_path / "model")
    rows = [row for row in read_table(DEMO.parent / "demo/corpus.csv") if row["word"] == "cell"]
    write_table(tmp_path / "corpus.csv", rows[:48])
    sections = ["matrices", "review", "flows"]
    keys = {"models": ["model"], "layers": [3, 6], "sections": sections, "export_vectors": True}
    config = write_config(tmp_path, **keys)
    monkeypatch.setattr(passes, "SMALLEST_CHUNK", 400)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def build(name, **options):
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / f"cache-{name}"))
        site = wordstrata.build(config, tmp_path / name, **options).parent
        assert command("verify", site).returncode == 0
        return set(manifest(site)["files"]), np.load(next(site.glob("data/*/vectors.npy")))

    def loads():
        from wordstrata.encoding import encoder

        return encoder.loads

    files, vectors = build("local")
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    client.run(watch_worker, str(tmp_path))
    results = [build("whole", scheduler=client.scheduler.address)]
    for folders in client.run(loads).values():
        assert len(folders) == 1 and not folders[0].is_relative_to(tmp_path)

    victims, put = list(client.run(os.getpid).values())[:1], Cache.put

    def kill_at_the_first_vector(self, kind, *rest):
        if kind == "vectors" and victims:
            os.kill(victims.pop(), signal.SIGKILL)
        put(self, kind, *rest)

    monkeypatch.setattr(Cache, "put", kill_at_the_first_vector)
    results.append(build("wounded", scheduler=client.scheduler.address))
    assert not victims
    for own_files, own_vectors in results:
        assert own_files == files
        np.testing.assert_allclose(own_vectors, vectors, atol=1e-5, rtol=0)


@pytest.mark.usefixtures("real_model")
def test_a_cluster_gives_the_local_ranking_across_words(client, tmp_path, monkeypatch):
    write_treebank(tmp_path / "corpus.conllu", treebank())
    config, scores = audit_config(tmp_path), []
    for name, address in {"local": None, "spread": client.scheduler.address}.items():
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / f"cache-{name}"))
        site = wordstrata.build(config, tmp_path / name, scheduler=address).parent
        ranked = read_json_lines(site / "data/audit/suspects.jsonl")
        scores.append({it["id"]: it["score"] for it in ranked})
    assert any(scores[0].values()) and scores[1] == pytest.approx(scores[0], abs=0.05)


@pytest.mark.usefixtures("long_build")
def test_vocabularies_the_radar_and_taggers_run_on_a_cluster(client, tmp_path, monkeypatch):
    network = tiny_config(BertConfig, num_labels=5)
    save_tiny(tmp_path / "model", network, loader=AutoModelForTokenClassification)
    random = np.random.default_rng(0)
    texts = [" ".join(["w1", *random.choice(WORDS[2:12], 6)]) for _ in range(30)]
    write_table(tmp_path / "corpus.csv", [{"text": text} for text in texts])
    (tmp_path / "words.txt").write_text("\n".join(WORDS[1:14]))
    config = write_config(
        tmp_path,
        words=["w1"],
        models=["model"],
        layers=[-1],
        sections=["neighbors", "radar"],
        taggers=[{"tag": "guess", "model": "model"}],
        neighbors={"vocabulary": "words.txt", "queries": ["w2", "w13"]},
        radar={"pairs": [["w2", "w3"]], "sample_size": 40, "sentence": "w2 [w1] w3"},
    )
    monkeypatch.setattr(passes, "SMALLEST_CHUNK", 100)

    def build(name, address):
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / f"cache-{name}"))
        data = wordstrata.build(config, tmp_path / name, scheduler=address).parent / "data"
        files = ("*/instances.jsonl", "neighbors/neighbors.jsonl", "radar/pairs.jsonl")
        return [read_json_lines(next(data.glob(file))) for file in files]

    uses, neighbours, pairs = build("local", None)
    monkeypatch.setattr(Runner, "__init__", lambda *_: pytest.fail("A model was loaded here."))
    spread = build("spread", client.scheduler.address)
    assert spread[0] == uses and all("guess" in use["tags"] for use in uses)
    for found, local in zip(spread[1] + spread[2], neighbours + pairs, strict=True):
        assert found == pytest.approx(local, abs=1e-4)
    assert {row["query"] for row in neighbours} >= {"w2", "w13"} and pairs


@pytest.mark.usefixtures("long_build")
def test_a_wrong_address_or_number_of_jobs_is_explained(tmp_path):
    with pytest.raises(UserError, match="no Dask scheduler answers"):
        wordstrata.build(write_config(tmp_path), tmp_path / "site", scheduler="nothing://")
    with pytest.raises(UserError, match="--jobs is 0"):
        wordstrata.build(write_config(tmp_path), tmp_path / "site", jobs=0)
