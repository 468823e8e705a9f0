"""Whole builds of `compare` and `ratings`, beside the notebook in speed_notebook.py.

The notebooks take a quarter of an hour. With NOTEBOOK_EVERY=12 in the environment they run only
every twelfth batch, and their times are scaled up.
"""

import json
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import tomli_w
from compare_semcor import MODELS, config_of, records
from measuring import BERT, build, python, report, report_estimates
from public_words import DATA

from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.run.plan import make_plan

NOTEBOOK = Path(__file__).with_name("speed_notebook.py")


def beside_notebook(
    work: str, section: str, config: Path, source: Path, models: Sequence[str]
) -> None:
    """Time a build from an empty cache, and then the notebook, and compare their curves."""
    ours, result = build(config).seconds, config.with_name("notebook.json")
    every = os.environ.get("NOTEBOOK_EVERY", "1")
    theirs = python([NOTEBOOK, section, source, result, every, *models]).seconds
    found = json.loads(result.read_text())
    theirs += found["seconds"]
    remark = f"the notebook ran one batch in {every}"
    if found["curves"]:
        key = "separation" if section == "compare" else "score"
        curves = [
            line[key] for line in records(config.parent / f"site/data/{section}/layers.jsonl")
        ]
        remark = (
            f"the curves differ by at most {np.abs(np.subtract(curves, found['curves'])).max():.4f}"
        )
    report(
        work,
        f"{ours:.0f} s",
        f"The notebook, {theirs:.0f} s",
        f"{theirs / ours:.1f} times; {remark}",
    )
    report_estimates(config, ours)


def compare(folder: Path) -> None:
    """Compare three distilled models on 100 SemCor words."""
    config = config_of(folder, 100, 3)
    uses = [
        {"word": word.name, "text": use.text, "start": use.start, "end": use.end}
        | {"form": use.target, "sense": use.tags["sense"], "document": use.tags["document"]}
        for word in make_plan(load_config(config), Cache(folder / "plan")).corpus.words
        for use in word.instances
    ]
    (source := folder / "uses.json").write_text(json.dumps(uses))
    beside_notebook("`compare`, 100 words under three models", "compare", config, source, MODELS)


def ratings(folder: Path) -> None:
    """Score BERT against the judgments of DWUG EN."""
    source = DATA / "change/dwug_en"
    values = {"models": [BERT], "sections": ["ratings"], "corpus": {"path": str(source)}}
    (config := folder / "config.toml").write_text(tomli_w.dumps(values))
    beside_notebook("`ratings`, DWUG EN under BERT", "ratings", config, source, [BERT])
