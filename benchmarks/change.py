"""The change section on DWUG EN: agreement with its gold data, false alarms, and time.

`--model` names another model, and `--uses 20` takes a small sample of each word.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from public_words import DATA

import wordstrata
from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Notices
from wordstrata.run.run import Run, start_run
from wordstrata.sections.change.analysis.scores import Design, compare_periods
from wordstrata.sections.change.evaluation import evaluate
from wordstrata.sections.change.gold import read_gold
from wordstrata.sections.change.results import WordChange, measure_changes
from wordstrata.studies.built_in_tags import form_numbers
from wordstrata.studies.senses import Layers

SHUFFLED_COPIES = 10


def false_alarms(changes: list[WordChange], run: Run) -> float:
    """Return the share of p below 0.05, with each word's periods shuffled among its documents."""
    random, found = np.random.default_rng(1), []
    for change in changes:
        sample, induced = change.sample, run.senses[change.study.key]
        points = Layers.of(change.study, induced.layers, induced.backgrounds).points(sample.rows)
        forms = form_numbers(change.study.word)[sample.rows]
        _, firsts, documents = np.unique(sample.documents, return_index=True, return_inverse=True)
        for seed in range(SHUFFLED_COPIES):
            design = Design(random.permutation(sample.numbers[firsts])[documents], forms, documents)
            found.append(compare_periods(points, design, forms, 999, seed).p < 0.05)
    return float(np.mean(found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="google-bert/bert-base-uncased")
    parser.add_argument("--uses", type=int, default=500)
    options, release = parser.parse_args(), DATA / "change" / "dwug_en"
    values = {
        "words": sorted(it.name.partition("_")[0] for it in (release / "data").iterdir()),
        "models": [options.model],
        "sections": ["change"],
        "corpus": {"path": release, "max_instances": options.uses},
    }
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        wordstrata.build(values, Path(folder, "site"))
    print(f"The build took {time.perf_counter() - start:.0f} s. Use an empty cache to time it.")
    with start_run(config_from_values(values)) as run:
        (changes,) = measure_changes(run)
        gold = read_gold(run.config, run.corpus.words, Notices())
        changes = sorted(changes, key=lambda it: it.study.word.name)
        print("| Words | Spearman | Shift alone | ARI | ARI of one sense |")
        # The defaults were fixed on every second word, from the first.
        for name, some in {
            "Tuned on": changes[::2],
            "Held out": changes[1::2],
            "All": changes,
        }.items():
            shifts = [
                replace(it, comparison=replace(it.comparison, score=it.comparison.shift))
                for it in some
                if it.comparison
            ]
            whole, alone = evaluate(some, gold, run), evaluate(shifts, gold, run)
            figures = whole.spearman[0], alone.spearman[0], whole.rand[0], whole.one_sense
            print(f"| {name} | " + " | ".join(f"{it:.2f}" for it in figures) + " |")
        print(f"{sum(it.passes for it in changes)} of {len(changes)} words pass.")
        print(f"With shuffled periods, p < 0.05 in {false_alarms(changes, run):.1%}.")


if __name__ == "__main__":
    main()
