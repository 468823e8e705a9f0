import numpy as np
import pytest
from scipy.stats import hypergeom

from wordstrata.sections.flows.analysis.cluster_names import (
    ClusterName,
    NameSource,
    context_ngrams,
    name_clusters,
    text_sources,
)

HALVES = np.repeat([0, 0, 0, 1, 1, 1], 10)


def source(title, letters):
    return NameSource.of_texts(title, [list(own) for own in np.repeat(letters.split(), 10)])


def test_the_most_certain_source_speaks_for_each_cluster():
    sources = [source("pos", "n n n n v v"), source("sense", "a a b c c c")]
    assert name_clusters(HALVES, sources) == [
        ClusterName("pos", "n", (3 / 4) ** 2),
        ClusterName("sense", "c", 1),
    ]
    assert name_clusters(HALVES, sources[1:])[0].certainty == pytest.approx((2 / 3) ** 2)


def test_the_earlier_source_wins_a_near_tie():
    form = NameSource.of_texts("form", [["cells"]] * 100 + [["cell"]] * 99 + [["cells"]])
    sense = NameSource.of_texts("sense", [["a"]] * 100 + [["b"]] * 100)
    assert [name.text for name in name_clusters(np.arange(200) // 100, [form, sense])] == [
        "cells",
        "cell",
    ]


def test_an_uncertain_feature_or_one_of_everyone_gives_no_name():
    found = name_clusters(HALVES, [source("tag", "xa xa xb xc xd xe")])
    assert [summary and summary.text for summary in found] == ["a", None]


def test_a_common_label_names_a_large_cluster_only_beyond_chance():
    common = NameSource.of_texts("sense", [["a"]] * 90 + [["b"]] * 10)
    members = np.arange(100) < 80
    members[[0, 1, 98, 99]] = False, False, True, True
    chance = 2 * hypergeom.sf(77, 100, 90, 80)
    assert common.best_name(members, 1.01 * chance).text == "a"
    assert common.best_name(members, 0.99 * chance) is None
    assert name_clusters((np.arange(100) % 10 == 0).astype(int), [common]) == [None, None]


def test_ngrams_reach_two_words_to_each_side():
    ngrams = context_ngrams("In Tom's Prison ", ", he slept")
    assert ngrams[:2] == ["prison ___", "___ ,"]
    assert (len(ngrams), ngrams[-1]) == (8, "tom's prison ___ , he")
    assert context_ngrams("", "") == []
    assert context_ngrams("किताब ", "") == ["किताब ___"]


def test_nearby_words_and_contexts_come_from_the_text():
    before = ["Hunger drove the ", "a hunger and a ", "hunger ", "on my ", "a ", "it is my "]
    after = [" a", " a", " a", " of a", " of a", " of a"]
    surroundings = list(zip(np.repeat(before, 10), np.repeat(after, 10), strict=True))
    nearby, context = text_sources(surroundings)
    assert name_clusters(HALVES, [nearby, context])[0] == ClusterName("nearby word", "hunger", 1)
    assert name_clusters(HALVES, [context])[1] == ClusterName("context", "___ of", 1)
