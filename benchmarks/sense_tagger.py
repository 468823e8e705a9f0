"""A sense tagger's accuracy on SemCor, beside WordNet's first sense and chance."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from public_words import DATA

from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.encoding.taggers import apply_taggers
from wordstrata.encoding.wordnet_senses import WordNetSenses
from wordstrata.sources.corpus.glosses import sense_numbers
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.finding import find_files

CONFIG = """
words = {words}
models = [{model}]
corpus = {{path = {semcor}, glosses = {wordnet}, max_instances = 5000}}
taggers = [{{tag = "guess", kind = "senses", model = {model}}}]
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="cross-encoder/ms-marco-MiniLM-L6-v2")
    parser.add_argument("words", nargs="*", default=["state", "work", "cell"])
    values = vars(parser.parse_args()) | {name: str(DATA / name) for name in ("semcor", "wordnet")}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "config.toml")
        file.write_text(CONFIG.format(**{k: json.dumps(v) for k, v in values.items()}), "utf-8")
        config = load_config(file)
        corpus = apply_taggers(load_corpus(config, Notices()), config, Cache(), Notices())
        candidates = WordNetSenses(config.taggers[0], config, values["words"])
    numbers = sense_numbers(find_files(DATA / "wordnet", "WordNet"))
    rows: dict[str, list[tuple[float, float, float]]] = {}
    for word in corpus.words:
        for instance in word.instances:
            right, senses = set(instance.labels("sense")), list(candidates.of(word.name, instance))
            first = min(senses, key=lambda key: int(numbers[key]))
            chance = len(right.intersection(senses)) / len(senses)
            row = (instance.tags["guess"] in right, first in right, chance)
            rows.setdefault(word.name, []).append(row)
    rows["all"] = [row for of_word in rows.values() for row in of_word]
    print("| Word | Instances | Tagger | First sense | Chance |\n|---|---|---|---|---|")
    for name, scores in rows.items():
        means = " | ".join(f"{mean:.2f}" for mean in np.mean(scores, axis=0))
        print(f"| {name} | {len(scores):,} | {means} |")


if __name__ == "__main__":
    main()
