"""The verdict `changed`, its scale, and the direction of time."""

from dataclasses import replace

import numpy as np
import pytest
from made_up_change import make_word

import wordstrata
from sections.change.making import write_words
from support import MINILM, ROOT, read_table, write_config, write_table
from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Instance, Word
from wordstrata.sections.change.analysis.scores import PeriodDesign
from wordstrata.sections.change.analysis.threshold import control_scale
from wordstrata.sections.change.contexts import equal_contexts
from wordstrata.sources.corpus.period_order import period_order


def records(config, *overrides):
    analysis = wordstrata.analyse(config, overrides=overrides)
    return {it["word"]: it for it in analysis.records("change/words")}


@pytest.mark.parametrize("size", [0, 0.3])
def test_the_drift_is_the_shift_that_control_words_share(size):
    random, at = np.random.default_rng(0), np.arange(480)
    words, periods = at // 8, at % 2
    points = random.normal(0, 0.1, (480, 50)) + random.normal(size=(60, 50))[words]
    points[:, 0] += size * periods
    scale = control_scale(points, PeriodDesign(periods, words, at))
    assert scale.drift == pytest.approx(size**2 / 2, abs=0.008)
    assert scale.variation == pytest.approx(50 * 0.1**2, rel=0.15)


@pytest.mark.usefixtures("long_build")
def test_a_corpus_that_moves_as_a_whole_hides_no_change_and_makes_none(tmp_path):
    random, words = np.random.default_rng(0), {}
    for at, name in enumerate(("bank", "mixed", *(f"calm{it}" for it in "abcdefg"))):
        word = make_word(at, (40, 40), {"bank": (0, 0.6), "mixed": (0.5, 0.5)}.get(name, (0, 0)))
        drift = random.normal(0, 0.4, (3, 96)) * word.periods[:, None, None]
        words[name] = replace(word, vectors=(word.vectors + drift).astype(np.float32))
    found = records(write_words(tmp_path, words))
    assert all(it["p"] < 0.05 for it in found.values())
    assert [word for word, it in found.items() if it["changed"]] == ["bank"] == [*found][:1]
    assert [it["excess"] > 0 for it in found.values()] == [True] + [False] * 8
    (alone,) = records(write_words(tmp_path, words), "words=mixed").values()
    assert alone["test"] == pytest.approx(found["mixed"]["test"])


@pytest.mark.usefixtures("real_model")
def test_a_verdict_is_the_same_alone_and_longer_contexts_are_no_change(tmp_path):
    rows = read_table(ROOT / "site_config/demo/corpus.csv")
    for row in (it for it in rows if it["word"] == "work" and it["period"] == "later"):
        row["text"] += " The rain had stopped by noon, and the children went back to the garden."
    write_table(tmp_path / "corpus.csv", rows)
    keys = {"models": [MINILM], "sections": ["change"], "change": {"by": "period"}}
    keys["neighbors"] = {"tokens": 1000}
    both = records(write_config(tmp_path, words=["cell", "work"], **keys))
    alone = records(write_config(tmp_path, words=["cell"], **keys))
    assert both["cell"]["changed"] and alone["cell"]["test"] == pytest.approx(
        both["cell"]["test"], abs=1e-4
    )
    assert both["work"]["cut"] and not both["work"]["changed"] and not both["cell"]["cut"]


def test_contexts_are_cut_to_the_shorter_periods():
    def use(reach):
        return Instance("", f"{'a ' * reach}cell{' b' * reach}.", 2 * reach, 2 * reach + 4, {})

    short, long = [use(it) for it in (5, 6, 7, 8)], [use(it) for it in (20, 30, 40, 50)]
    periods = np.arange(8) // 4
    assert equal_contexts(short + long, periods) == [*short, *map(use, (6, 7, 7, 8))]
    assert equal_contexts(long + long, periods) == long + long


def order_of(names, years=(), **keys):
    uses = [
        Instance("", "a", 0, 1, {"source": name, **({"year": years[at]} if years else {})})
        for at, name in enumerate(names)
    ]
    values = {"words": ["a"], "models": ["m"], "corpus": {"path": keys.pop("path", "c.csv")}}
    config = config_from_values(values | {"change": {"by": "source", **keys}})
    order = period_order([Word("a", tuple(uses), len(uses), None)], config)
    return order.periods if order.is_time else None


@pytest.mark.parametrize(
    "names",
    [
        ["old", "new"], ["pre", "post"], ["prewar", "postwar"], ["Before", "During", "After"],
        ["early", "late"], ["9", "10"], ["C2", "C11"], ["2nd century", "19th century"],
        ["pre-1900", "post-1900"], ["late 1800s", "early 1900s"], ["31/12/1899", "01/01/1950"],
        ["2020-02", "2020-11"], ["past", "present"], ["late medieval", "early modern"],
        ["Old English", "Middle English", "Early Modern English"], ["60s", "90s"],
    ],
    ids=str,
)  # fmt: skip
def test_names_give_the_direction_of_time(names):
    assert order_of(names[::-1]) == names


@pytest.mark.parametrize(
    "names",
    [
        ["fiction", "news"], ["New York", "Old Bailey"], ["300 BC", "100 BC"], ["-200", "-100"],
        ["80s", "90s", "00s"], ["Q4 19", "Q1 20"], ["05/01/36", "04/01/37"],
        ["50 years ago", "10 years ago"], ["2000 BP", "1000 BP"],
    ],
    ids=str,
)  # fmt: skip
def test_the_alphabet_gives_no_direction(names):
    assert order_of(names) is None


def test_dates_and_the_config_give_the_direction_of_time():
    names = ["tudor", "stuart"]
    assert order_of(names, ["1550", "1650"]) == names and not order_of(names, ["1550", "1550"])
    assert order_of(names, values=names) == names
    assert order_of(names, path=["tudor.csv", "stuart.csv"]) == names


def test_dates_overrule_the_order_in_the_config():
    assert order_of(["a", "b"], ["1550", "1650"], values=["b", "a"]) == ["a", "b"]
    assert order_of(["1850", "1950"], values=["1950", "1850"]) == ["1850", "1950"]


def test_domains_differ_with_no_direction(tmp_path):
    config = write_words(tmp_path, {"bank": make_word(2, second_sense=(0, 0.6))})
    table = config.with_name("sentences.csv")
    table.write_text(table.read_text().replace("period 1", "news").replace("period 2", "fiction"))
    found = records(config)["bank"]
    assert found["changed"] and found["differs"] and not found["ordered"]
    assert not (found["gained"] or found["lost"] or found["rose"] or found["fell"])
