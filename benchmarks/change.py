"""The change section's verdicts, on words that people judged and on words that cannot have changed.

`dwug` compares with DWUG EN's gold data, and `one-sense` tries SemCor words that are each held to
one sense. `--model` names another model, and `--uses 60` takes a small sample of each word.
"""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from one_sense_words import CONDITIONS, one_sense_words, write_table
from public_words import DATA
from scipy.stats import spearmanr
from sklearn.metrics import adjusted_rand_score

from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Notices
from wordstrata.run.plan import Needs
from wordstrata.run.run import Run, start_run
from wordstrata.sections.change.gold import read_gold
from wordstrata.sections.change.results import WordChange, measure_changes
from wordstrata.sections.change.samples import further_words

STABLE, MOST_CHANGED = 0.2, 0.45


@contextmanager
def measured(values: dict[str, Any]) -> Iterator[tuple[Run, list[WordChange]]]:
    config = config_from_values(values | {"sections": ["change"]})
    with start_run(config, needs=Needs(further_words=[further_words])) as run:
        (changes,) = measure_changes(run)
        yield run, sorted(changes, key=lambda change: change.study.word.name)


def rand_index(change: WordChange, gold_senses: dict[str, list[str]]) -> float:
    truth = np.array(gold_senses[change.study.word.name])
    return adjusted_rand_score(truth[truth != ""], change.induced.numbers[truth != ""])


def dwug(model: dict[str, Any], uses: int) -> None:
    release = DATA / "change" / "dwug_en"
    words = sorted(folder.name.partition("_")[0] for folder in (release / "data").iterdir())
    corpus = {"path": release, "max_instances": uses}
    with measured(model | {"words": words, "corpus": corpus}) as (run, changes):
        released = read_gold(run.config, run.corpus.words, Notices())
        gold = released.scores
        print("| Words | Stable called changed | Most changed called changed | Spearman | ARI |")
        # The defaults were fixed on every second word, from the first.
        halves = {"Tuned on": changes[::2], "Held out": changes[1::2], "All": changes}
        for name, some in halves.items():
            truth = np.array([gold[change.study.word.name] for change in some])
            called = np.array([change.changed for change in some])
            kinds = (truth < STABLE, truth > MOST_CHANGED)
            counts = " | ".join(f"{called[kind].sum()} of {kind.sum()}" for kind in kinds)
            rho = spearmanr([change.comparison.score for change in some], truth)[0]
            rand = np.mean([rand_index(change, released.senses) for change in some])
            print(f"| {name} | {counts} | {rho:.2f} | {rand:.2f} |")
        for change in sorted(changes, key=lambda change: -change.judgement.excess):
            word, kinds = change.study.word.name, set(map(change.kind_of, change.share_changes))
            print(f"{word} {gold[word]:.2f} {change.judgement.excess:.3f}", *sorted(kinds))


def one_sense(model: dict[str, Any]) -> None:
    words = one_sense_words()
    for condition in CONDITIONS:
        with tempfile.TemporaryDirectory() as folder:
            write_table(words, condition, table := Path(folder, "uses.csv"))
            keys = {"words": list(words), "corpus": {"path": table}, "change": {"by": "period"}}
            with measured(model | keys) as (_, changes):
                called = [change.study.word.name for change in changes if change.changed]
                moved = sum(bool(it.share_changes and it.senses_are_trusted) for it in changes)
                print(f"{condition}: {len(called)} of {len(changes)} called changed", *called)
                print(f"{condition}: in {moved}, an induced sense is said to rise or fall")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", choices=("dwug", "one-sense"))
    parser.add_argument("--model", default="google-bert/bert-base-uncased")
    parser.add_argument("--precision", default="float32")
    parser.add_argument("--uses", type=int, default=500)
    options = parser.parse_args()
    model = {"models": [options.model], "precision": options.precision}
    if options.data == "dwug":
        dwug(model, options.uses)
    else:
        one_sense(model)


if __name__ == "__main__":
    main()
