"""Real corrections among all tokens and spans, beside cleanlab. See docs/audit.md.

python benchmarks/real_errors.py [NAME ...] [--model NAME]
"""

import argparse
import csv
import os
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from public_words import DATA
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score
from sklearn.model_selection import GroupKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import wordstrata
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Notices
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.sources.corpus.corpus_files import CorpusFiles

CASED, XLMR = "google-bert/bert-base-cased", "FacebookAI/xlm-roberta-base"
MINILM = "sentence-transformers/all-MiniLM-L6-v2"


@dataclass(frozen=True)
class ErrorSet:
    corpus: str
    corrections: str
    tag: str
    model: str
    reference: str = ""

    def config(self, model: str | None) -> dict[str, Any]:
        return {
            "words": "all",
            "models": [model or self.model],
            "corpus": {"path": str(DATA / self.corpus)},
            "review": {"tag": self.tag},
            "audit": {"reference": [str(DATA / self.reference)] if self.reference else []},
        }

    def kinds(self) -> dict[str, str]:
        """Return, by id, how each label that has since changed is scored."""
        with (DATA / "errors" / f"{self.corrections}.corrections.tsv").open(
            encoding="utf-8"
        ) as file:
            rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        return {self.id_of(row): row["kind"] for row in rows}

    def id_of(self, row: Mapping[str, str]) -> str:
        if "id" in row:
            return row["id"]
        sentence, first, last = (int(row[name]) + 1 for name in ("sentence", "first", "last"))
        name = self.corpus.rpartition("/")[2]
        return f"{name}:{sentence}:{first}" + f"-{last}" * (last > first)


SETS = {
    "english": ErrorSet("errors/en-gum.conllu", "en-gum", "xpos", CASED),
    "french": ErrorSet("errors/fr-gsd.conllu", "fr-gsd", "upos", XLMR),
    "entities": ErrorSet("errors/en-gum-entities.conll", "en-gum-entities", "column2", CASED),
    "senses": ErrorSet("formats/wsd-xml", "wsd-all", "sense", MINILM),
    "senses-reference": ErrorSet("formats/wsd-xml", "wsd-all", "sense", MINILM, "semcor"),
}


def scored(ids: list[str], scores: Mapping[str, float], kinds: Mapping[str, str]) -> str:
    """Give average precision, and the known errors among the first 100. Unranked uses come last."""
    kept = [name for name in ids if kinds.get(name, "sporadic") == "sporadic"]
    kept = np.random.default_rng(0).permutation(kept).tolist()
    wrong = np.array([name in kinds for name in kept])
    values = np.array([scores.get(name, -1e9) for name in kept])
    first = wrong[np.argsort(-values, kind="stable")[:100]].sum()
    reached = sum(name in scores for name in kept if name in kinds)
    return f"{average_precision_score(wrong, values):.3f} | {first} | {reached} of {wrong.sum()}"


def cleanlab_scores(values: dict[str, Any], uses: list[Any], tag: str) -> list[dict[str, float]]:
    """Score by self-confidence and by margin, on five-fold regression over the last layer."""
    from cleanlab.rank import get_label_quality_scores

    config, cache = config_from_values(values, []), Cache()
    model = resolve_model(config.models[0], config, cache)
    encoder = Encoder(model)
    vectors = {it.number: it.vectors[-1] for it in encoder.encode(uses)}
    labels = np.unique([use.tags[tag] for use in uses], return_inverse=True)[1]
    shares = cross_val_predict(
        # With scikit-learn's default penalty it ranks worse on all three sets.
        make_pipeline(StandardScaler(), LogisticRegression(C=0.01, max_iter=200)),
        np.array([vectors[at] for at in range(len(uses))]),
        labels,
        groups=np.unique([use.text for use in uses], return_inverse=True)[1],
        cv=GroupKFold(5),
        method="predict_proba",
    )
    qualities = (
        get_label_quality_scores(labels, shares, method=method)
        for method in ("self_confidence", "normalized_margin")
    )
    return [{use.id: -it for use, it in zip(uses, each, strict=True)} for each in qualities]


@contextmanager
def timed(seconds: list[str], is_cold: bool) -> Iterator[None]:
    with tempfile.TemporaryDirectory() as cache:
        os.environ.update({"WORDSTRATA_CACHE": cache} if is_cold else {})
        start = time.perf_counter()
        yield
        seconds.append(f"{time.perf_counter() - start:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--model")
    parser.add_argument("--ours", action="store_true", help="skip cleanlab, and use the cache")
    options = parser.parse_args()
    print("| Set | Ranker | Average precision | Errors in the first 100 | Ranked | Time |")
    for name in options.sets:
        errors, seconds = SETS[name], []
        values, kinds = errors.config(options.model), errors.kinds()
        every = CorpusFiles(config_from_values(values, []), Notices()).instances()
        uses = [use for _, use in every if use.tags.get(errors.tag, "O") != "O"]
        ids = [use.id for use in uses]
        with timed(seconds, not options.ours):
            scores = {it["id"]: it["score"] for it in wordstrata.analyse(values).suspects()}
        print(f"| {name} | wordstrata | {scored(ids, scores, kinds)} | {seconds[-1]} |", flush=True)
        if errors.tag != "sense" and not options.ours:
            with timed(seconds, True):
                theirs = cleanlab_scores(values, uses, errors.tag)
            best = max(scored(ids, it, kinds) for it in theirs)
            print(f"| {name} | cleanlab | {best} | {seconds[-1]} |", flush=True)


if __name__ == "__main__":
    main()
