"""What the tests share, besides fixtures."""

import csv
import json
import os
import re
import subprocess
import sys
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import forking
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.sources.corpus.loading import load_corpus

ROOT = Path(__file__).parent.parent
MINILM = "sentence-transformers/all-MiniLM-L6-v2"
DISTILGPT2 = "distilbert/distilgpt2"
DEMO = ROOT / "site_config" / "demo.toml"
DEMO_KEYS = ["export_vectors=true", "radar.sample_size=500"]
"""How the tests' copy of the demo differs."""


def shared_data(name):
    """A path in the public data, which the repository does not hold. Skips the test without it."""
    path = Path(os.environ.get("WORDSTRATA_TEST_DATA", ROOT.parent / "shared" / "data"), name)
    if not path.exists():
        pytest.skip(f"{name} is absent: set WORDSTRATA_TEST_DATA")
    return path.resolve()


def toml(value):
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items() if v is not None)
            + "}"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def write_config(folder, **keys):
    """Write a config. Unless it names models, it gets random vectors for the rows of corpus.csv."""
    if "models" not in keys:
        table = folder / "corpus.csv"
        shape = len(read_table(table)) if table.exists() else 1, 2, 8
        np.save(folder / "vectors.npy", np.random.default_rng(0).normal(size=shape))
    keys = {"words": ["cell"], "models": ["vectors.npy"], "corpus": {"path": "corpus.csv"}} | keys
    keys.setdefault("sections", ["matrices", "review"] if "review" in keys else ["matrices"])
    keys.setdefault("flows", {"methods": ["pca"]})
    path = folder / "config.toml"
    lines = [f"{key} = {toml(value)}\n" for key, value in keys.items() if value is not None]
    path.write_text("".join(lines), "utf-8")
    return path


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_table(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def read_json_lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


def load(folder, path, words=("cell",), seed=0, **corpus):
    """The corpus at `path`, and the notices from reading it."""
    config = write_config(
        folder, models=[MINILM], words=list(words), seed=seed, corpus={"path": path, **corpus}
    )
    notices = Notices()
    return load_corpus(load_config(config), notices), [str(notice) for notice in notices.all()]


def instances_of(folder, content, name="corpus.csv", **options):
    """The first word's instances in a file with this content."""
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load(folder, name, **options)[0].words[0].instances


def manifest(site):
    return json.loads((site / "manifest.json").read_text("utf-8"))


def study_of(site, word, model=MINILM):
    return next(s for s in manifest(site)["studies"] if (s["word"], s["model"]) == (word, model))


def text_of(html):
    return " ".join(unescape(re.sub("<[^>]*>", "", html)).split())


def snapshot(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def command(*arguments, **options):
    """Run wordstrata in a process of its own. With options other than `cwd`, that is a new one."""
    line = [sys.executable, "-m", "wordstrata", *map(str, arguments)]
    if forking.IS_SAFE and set(options) <= {"cwd"}:
        return forking.run_module(line, options.get("cwd"))
    return subprocess.run(line, capture_output=True, text=True, check=False, **options)


def resolve_models(config, cache):
    return [resolve_model(settings, config, cache) for settings in config.models]
