"""Compare rankings of wrong labels, planted and real. See docs/finding-errors.md.

OMP_NUM_THREADS=1 python benchmarks/label_errors.py [--model NAME] [--seeds N]
"""

import csv
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from cleanlab import Datalab
from numpy.typing import NDArray
from public_words import DATA, FREQUENT, SEMCOR_WORDS, Sample, command_line, samples
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.preprocessing import StandardScaler

from wordstrata.analysis.kernel_ridge import left_out_fits, standardised_cosines
from wordstrata.analysis.suspects import rank_labels

Scores = NDArray[np.float64]

PLANTED_SHARE = 0.1
CORRECTED = (("her", "xpos"), ("were", "upos"))


def ours(sample: Sample) -> Scores:
    labels = sample.labels[:, None].tolist()
    return rank_labels(sample.vectors, labels, sample.sentences.tolist()).score


def cleanlab(sample: Sample) -> Scores:
    lab = Datalab({"label": sample.labels}, label_name="label", verbosity=0)
    lab.find_issues(features=sample.vectors[:, -1], issue_types={"label": {}})
    return -np.asarray(lab.get_issues("label")["label_score"], dtype=np.float64)


def logistic(sample: Sample) -> Scores:
    features = StandardScaler().fit_transform(sample.vectors[:, -1])
    probabilities = cross_val_predict(
        LogisticRegression(max_iter=1000),
        features,
        sample.labels,
        cv=StratifiedKFold(5, shuffle=True, random_state=0),
        method="predict_proba",
    )
    return -np.asarray(probabilities[np.arange(len(features)), sample.labels], dtype=np.float64)


def plain_ridge(sample: Sample) -> Scores:
    """Leave-one-out on the upper layers' mean cosine, scored by the best other label's margin."""
    count, depth, _ = sample.vectors.shape
    layers = range((depth + 1) // 2, depth)
    kernel = np.mean([standardised_cosines(sample.vectors[:, at]) for at in layers], axis=0)
    own = np.eye(sample.labels.max() + 1, dtype=bool)[sample.labels]
    fits = left_out_fits(kernel + 1, own.astype(np.float64), np.arange(count), penalty=1)
    margins: Scores = np.where(own, -np.inf, fits).max(axis=1) - fits[own]
    return margins


METHODS: dict[str, Callable[[Sample], Scores]] = {
    "wordstrata": ours,
    "cleanlab": cleanlab,
    "logistic": logistic,
    "plain ridge": plain_ridge,
}


def measure(sample: Sample, wrong: NDArray[np.bool_]) -> Scores:
    """(methods, 2): average precision, and precision at 10."""
    rows = []
    # Shuffled, so that the order of the corpus does not break ties.
    shuffle = np.random.default_rng(0).permutation(len(wrong))
    for method in METHODS.values():
        scores = method(sample)
        top = shuffle[np.argsort(-scores[shuffle], kind="stable")[:10]]
        rows.append([average_precision_score(wrong, scores), wrong[top].mean()])
    return np.array(rows)


def measure_planted(sample: Sample, seed: int) -> Scores:
    """Move a tenth of the frequent senses' labels, each to another frequent sense."""
    random = np.random.default_rng(seed)
    frequent = np.flatnonzero(np.bincount(sample.labels) >= FREQUENT)
    pool = np.flatnonzero(np.isin(sample.labels, frequent))
    labels = sample.labels.copy()
    for row in random.choice(pool, round(PLANTED_SHARE * len(pool)), replace=False):
        labels[row] = random.choice(frequent[frequent != labels[row]])
    return measure(replace(sample, labels=labels), labels != sample.labels)


def corrected_ids(tag: str) -> set[str]:
    with (DATA / "ud" / "en_ewt-corrections.tsv").open(encoding="utf-8", newline="") as file:
        return {
            f"{row['sent_id']}:{row['token_id']}"
            for row in csv.DictReader(file, delimiter="\t")
            if row[f"old_{tag}"] != row[f"new_{tag}"]
        }


def report(name: str, results: Sequence[Scores]) -> Scores:
    mean: Scores = np.mean(results, axis=0)
    cells = " | ".join(f"{average:.3f} / {top:.2f}" for average, top in mean)
    print(f"| {name} | {cells} |", flush=True)
    return mean


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    # Every peer warns about labels with fewer instances than folds.
    warnings.simplefilter("ignore")
    print(f"| average precision / precision at 10 | {' | '.join(METHODS)} |")
    for part, words in SEMCOR_WORDS.items():
        whole = list(samples("semcor", words, options.model))
        frequent = [it.only(np.bincount(it.labels)[it.labels] >= FREQUENT) for it in whole]
        for senses, chosen in (("frequent senses", frequent), ("all senses", whole)):
            by_word = [
                report(it.word, [measure_planted(it, seed) for seed in range(options.seeds)])
                for it in chosen
            ]
            report(f"**planted, {senses}, {part}**", by_word)
    real = []
    for word, tag in CORRECTED:
        (sample,) = samples("ud/en_ewt-r2.2.conllu", [word], options.model, tag, "form")
        wrong = np.isin(sample.ids, list(corrected_ids(tag)))
        name = f"{word}, {wrong.sum()} in {len(wrong)}"
        real.append(report(name, [measure(sample, wrong)]))
    report("**real**", real)


if __name__ == "__main__":
    main()
