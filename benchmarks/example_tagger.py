"""The tagger that learns from examples: on CoarseWSD-20, and on the unified WSD test set.

The second takes about ten minutes on one core, with an empty cache.
"""

import argparse
import json
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from coarse_senses import RELEASE, drawn
from public_words import DATA

from wordstrata.compute.cache import Cache
from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Corpus
from wordstrata.encoding.model_pool import model_pool_scope
from wordstrata.encoding.wordnet_senses import WordNetSenses
from wordstrata.run.plan import make_plan
from wordstrata.run.tagging import tag_from_examples
from wordstrata.settings import Config

TEST_USES, DRAWS, EXAMPLES_FROM_SEMCOR = 60, 3, 20


def tagged(values: dict[str, Any]) -> tuple[Corpus, Config]:
    plan = make_plan(config_from_values(values), Cache())
    with tempfile.TemporaryDirectory() as scratch, model_pool_scope():
        return tag_from_examples(plan.corpus, plan, Path(scratch))[0], plan.config


def coarse(common: dict[str, Any], each: int, seed: int) -> list[float]:
    """Return the figures of one row of the table, for one draw of the examples."""
    folders = sorted(folder for folder in RELEASE.iterdir() if folder.is_dir())
    rows, gold = [], {}
    for examples, tests in (drawn(folder, each, TEST_USES, seed) for folder in folders):
        rows += [*examples, *(row | {"sense": ""} for row in tests)]
        gold |= {row["id"]: row["sense"] for row in tests}
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "uses.jsonl")).write_text("\n".join(map(json.dumps, rows)), "utf-8")
        values = {"words": [it.name for it in folders], "corpus": {"path": file}}
        corpus, _ = tagged(common | values | {"taggers": [{"tag": "sense", "kind": "examples"}]})
    scores, doubted = [], []
    for word in corpus.words:
        uses = [use for use in word.instances if use.id in gold]
        right, senses = (
            [it.tags["sense"] == gold[it.id] for it in uses],
            [gold[it.id] for it in uses],
        )
        scores.append((np.mean(right), max(map(senses.count, senses)) / len(senses)))
        doubted += [ok for ok, use in zip(right, uses, strict=True) if "sense_doubt" in use.tags]
    return [*np.mean(scores, axis=0), len(doubted) / len(gold), float(np.mean(doubted))]


def unified(common: dict[str, Any]) -> tuple[float, float]:
    """Return the F1 of the tagger and of WordNet's first sense. Both answer every instance."""
    folder = DATA / "formats" / "wsd-xml"
    text = (folder / "ALL.data.xml").read_text("utf-8")
    words = sorted({it.lower() for it in re.findall(r'<instance [^>]*lemma="([^"]+)"', text)})
    tagger = {"tag": "guess", "kind": "examples", "max_examples": EXAMPLES_FROM_SEMCOR}
    tagger |= {"reference": str(DATA / "semcor"), "wordnet": str(DATA / "wordnet")}
    values = {"words": words, "corpus": {"path": folder}, "taggers": [tagger]}
    corpus, config = tagged(common | values)
    wordnet = WordNetSenses(config.taggers[0], config, words)
    right = [
        [
            label in use.labels("sense")
            for label in (use.tags.get("guess"), wordnet.first(word.name, use))
        ]
        for word in corpus.words
        for use in word.instances
    ]
    print(f"The unified test set has {len(right):,} instances.")
    return tuple(100 * np.mean(right, axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="google-bert/bert-base-uncased")
    parser.add_argument("--precision", default="bfloat16")
    parser.add_argument("--only", choices=["coarse", "unified"])
    options = parser.parse_args()
    common = {"models": [options.model], "precision": options.precision}
    if options.only != "unified":
        print("| Examples | Accuracy | Commonest sense | Doubtful | Their accuracy |")
        for each in (1, 3, 5):
            figures = np.mean([coarse(common, each, seed) for seed in range(DRAWS)], axis=0)
            print(f"| {each} | " + " | ".join(f"{it:.3f}" for it in figures) + " |")
    if options.only != "coarse":
        print("F1 is {:.1f}, and {:.1f} for WordNet's first sense.".format(*unified(common)))


if __name__ == "__main__":
    main()
