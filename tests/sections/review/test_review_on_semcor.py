"""Planted errors and hidden senses in real vectors: SemCor's words under MiniLM."""

from dataclasses import replace

import numpy as np
import pytest
from missing_senses import groups_of, recovers
from public_words import samples
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score
from sklearn.model_selection import cross_val_predict
from sklearn.preprocessing import scale

from support import MINILM, shared_data, write_config
from wordstrata.analysis.missing_senses import WORD_LEVEL, find_groups
from wordstrata.analysis.suspects import rank_labels
from wordstrata.config.loading import load_config
from wordstrata.run.run import start_run
from wordstrata.studies.built_in_tags import spellings

pytestmark = pytest.mark.usefixtures("real_model")


@pytest.fixture(scope="module")
def interest(tmp_path_factory):
    """Vectors, senses, sentences and forms of the senses with at least 15 instances."""
    corpus = {"path": shared_data("semcor")}
    config = write_config(
        tmp_path_factory.mktemp("semcor"), models=[MINILM], words=["interest"], corpus=corpus
    )
    with start_run(load_config(config)) as run:
        (study,) = run.studies
        names = [name for name, count in study.word.label_counts("sense").items() if count >= 15]
        tags = [instance.tags["sense"] for instance in study.word.instances]
        kept = np.flatnonzero(np.isin(tags, names))
        texts = [study.word.instances[row].text for row in kept]
        return (
            np.array(study.vectors()[kept]),
            np.array([names.index(tags[row]) for row in kept]),
            np.unique(texts, return_inverse=True)[1].tolist(),
            np.unique(spellings(study.word), return_inverse=True)[1][kept].tolist(),
        )


def groups_with(labels, vectors, sentences, forms):
    labels = labels[:, None].tolist()
    return find_groups(vectors, rank_labels(vectors, labels, sentences), labels, sentences, forms)


def test_planted_errors_rank_higher_than_under_logistic_regression(interest):
    vectors, truth, sentences, _ = interest
    ours, theirs = [], []
    for seed in range(5):
        random = np.random.default_rng(seed)
        wrong = random.permutation(len(truth)) < len(truth) // 10
        senses = truth.max() + 1
        labels = (truth + wrong * random.integers(1, senses, len(truth))) % senses
        ranking = rank_labels(vectors, labels[:, None].tolist(), sentences)
        ours.append(average_precision_score(wrong, ranking.score))
        fits = cross_val_predict(
            LogisticRegression(),
            scale(vectors[:, -1].astype(float)),
            labels,
            method="predict_proba",
        )
        theirs.append(average_precision_score(wrong, -fits[np.arange(len(labels)), labels]))
    assert np.mean(ours) > np.mean(theirs) + 0.05


def test_a_sense_given_the_label_of_another_is_found_as_one_group(real_model):
    shared_data("semcor")
    (work,) = samples("semcor", ["work"], real_model)
    work = work.only(np.bincount(work.labels)[work.labels] >= 15)
    host, *others = np.argsort(-np.bincount(work.labels))
    found = []
    for sense in others:
        hidden = work.labels == sense
        merged = replace(work, labels=np.where(hidden, host, work.labels))
        found.append(recovers(groups_of(merged, WORD_LEVEL), hidden))
    assert len(found) == 7 and np.mean(found) >= 2 / 3


def test_true_senses_give_hardly_any_groups(interest):
    vectors, truth, sentences, forms = interest
    assert len(groups_with(truth, vectors, sentences, forms)) <= 1
