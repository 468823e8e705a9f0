import subprocess
import sys

import numpy as np
import pytest
from vega_datasets import local_data

import wordstrata
from support import manifest, read_json_lines, write_config, write_table


def config_for(folder, table, vectors, **keys):
    table.to_csv(folder / "corpus.csv", index=False)
    np.save(folder / "vectors.npy", vectors)
    return write_config(
        folder, **{"words": None, "models": ["vectors.npy"], "sections": None} | keys
    )


@pytest.mark.usefixtures("long_build")
def test_iris_builds_without_torch_and_sets_setosa_apart(tmp_path):
    iris = local_data.iris()
    config = config_for(tmp_path, iris, iris.iloc[:, :4].to_numpy())
    script = (
        "import sys, wordstrata; wordstrata.build(*sys.argv[1:]); print('torch' in sys.modules)"
    )
    line = [sys.executable, "-c", script, config, tmp_path / "site"]
    assert subprocess.check_output(line, text=True) == "False\n"
    (study,) = manifest(tmp_path / "site")["studies"]
    assert (study["model"], study["layers"]) == ("vectors.npy", [0])
    results = wordstrata.analyse(config).study()
    species = {row["id"]: row["tags"]["species"] for row in results.instances}
    order = [species[name] for name in results.orders()[0]["order"]]
    assert ["setosa"] * 50 in (order[:50], order[-50:])
    suspects = read_json_lines(tmp_path / "site" / study["data"] / "suspects.jsonl")
    assert {suspect["label"] for suspect in suspects[:5]} <= {"versicolor", "virginica"}


def test_cars_with_missing_values_are_named_and_the_rest_build(tmp_path):
    cars = local_data.cars()
    corpus = {"path": "corpus.csv", "columns": {"text": "Name"}}
    config = config_for(tmp_path, cars, cars.select_dtypes("number").to_numpy(), corpus=corpus)
    with pytest.raises(wordstrata.UserError, match=r"vector 10 .*line 12\) has a NaN.* 13 more"):
        wordstrata.analyse(config)
    cars = cars.dropna()[::4]
    config_for(tmp_path, cars, cars.select_dtypes("number").to_numpy(), corpus=corpus)
    results = wordstrata.analyse(config).study()
    assert [row["text"] for row in results.instances] == list(cars["Name"])
    assert {suspect["label"] for suspect in results.suspects()} == {"USA", "Europe", "Japan"}


@pytest.fixture
def layered(tmp_path):
    words = ["bank", "cell"] * 4
    write_table(
        tmp_path / "corpus.csv",
        [{"id": n, "word": w, "text": f"A {w}."} for n, w in enumerate(words)],
    )
    return np.random.default_rng(0).normal(size=(8, 3, 5)).astype(np.float32)


def study_with(folder, file):
    corpus = {"path": "corpus.csv", "max_instances": 3}
    return wordstrata.analyse(
        write_config(folder, models=[file], layers=[-1], corpus=corpus)
    ).study()


def test_sampled_rows_keep_their_own_vectors_by_position_or_by_id(tmp_path, layered):
    np.save(tmp_path / "v.npy", layered)
    np.savez(tmp_path / "v.npz", states=layered[::-1], ids=np.arange(8)[::-1])
    for file in ("v.npy", "v.npz"):
        results = study_with(tmp_path, file)
        rows = [int(row["id"]) for row in results.instances]
        assert len(rows) == 3 and {row["start"] for row in results.instances} == {2}
        assert np.array_equal(results.vectors[:, 0], layered[rows, 2])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda v: v[1:], "holds 7 vectors, but the table has 8 rows"),
        (lambda v: v * [[1], [0], [1]], "is all zeros at layer 1"),
        (lambda v: v.ravel(), r"shape \(120,\)"),
        (lambda v: v.astype(object), "holds Python objects"),
    ],
)
def test_unusable_vectors_get_a_clear_error(tmp_path, layered, spoil, message):
    np.save(tmp_path / "v.npy", spoil(layered))
    with pytest.raises(wordstrata.UserError, match=message):
        study_with(tmp_path, "v.npy")


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems do not enforce the limit.")
def test_a_sound_file_beyond_the_limit_on_address_space_is_not_called_damaged(tmp_path):
    # The file is sparse, so it takes no room on the disk.
    np.lib.format.open_memmap(tmp_path / "large.npy", "w+", np.float32, (2**20, 2**10))
    script = (
        "import resource, sys; from wordstrata.encoding.precomputed import _load; "
        "resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2); _load(sys.argv[1])"
    )
    line = [sys.executable, "-c", script, tmp_path / "large.npy"]
    said = subprocess.run(line, capture_output=True, text=True, check=False).stderr
    assert "large.npy does not fit under the limit on address space (ulimit -v) of 2.0 GB" in said
