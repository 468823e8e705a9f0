"""The estimates of `check` stay within what the input could possibly cost."""

import numpy as np

from small_studies import rows_of
from support import write_config, write_table
from wordstrata.commands import estimates
from wordstrata.commands.check import check
from wordstrata.config.loading import config_from_values, load_config


def test_a_budget_of_tokens_costs_nothing_beyond_the_text(tmp_path, real_model, monkeypatch):
    monkeypatch.setattr(estimates, "multiply_rate", lambda: 480e9)
    write_table(tmp_path / "corpus.csv", rows_of(8))
    corpus = {"path": "corpus.csv", "max_instances": 4}
    config = write_config(tmp_path, words=["bank"], models=[real_model], corpus=corpus)
    small, huge = (
        list(check(load_config(config, [f"neighbors.tokens={n}"]))) for n in (10**4, 10**9)
    )
    assert small == huge and "  Time: about 10 seconds" in huge


def test_spaces_count_towards_the_download_and_the_size(tmp_path, real_model, monkeypatch):
    monkeypatch.setattr(estimates, "weights_to_download", lambda _: True)
    np.savez(
        tmp_path / "space.npz",
        words=[f"w{n}" for n in range(10**4)],
        vectors=np.ones((10**4, 300), np.float32),
    )
    spaces = [{"name": "a", "model": real_model}, {"name": "b", "path": tmp_path / "space.npz"}]
    *_, download, size = check(config_from_values({"spaces": spaces}))
    assert download.endswith("MB for all-MiniLM-L6-v2") and size.endswith("about 3 MB")
