"""A layer's vocabulary from real sentences, beside one sentence at a time through transformers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spaces.making import lone_vectors, spaces_config
from support import DISTILGPT2, MINILM, write_table
from wordstrata.analysis.sentence_choice import choose_sentences
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.run.run import start_run
from wordstrata.sections.neighbors import pages as neighbors
from wordstrata.sources.whole_words import is_form_of, whole_words

NOUNS = [
    "river",
    "stone",
    "garden",
    "window",
    "doctor",
    "letter",
    "bridge",
    "forest",
    "market",
    "candle",
    "engine",
    "island",
]
NOUNS += [
    "pencil",
    "harbour",
    "meadow",
    "violin",
    "lantern",
    "orchard",
    "kettle",
    "saddle",
    "unbelievableness",
]


def sentences(count=60, seed=0):
    random = np.random.default_rng(seed)
    return ["The {} and the {} saw a {}.".format(*random.choice(NOUNS, 3)) for _ in range(count)]


def space_of(folder, texts, model=MINILM, corpus=None, **keys):
    corpus = {"path": write_table(folder / "c.csv", [{"text": it} for it in texts])} | (
        corpus or {}
    )
    entry, keys = {"name": "s", "model": model, "layer": 4}, {"standardise": False} | keys
    config = load_config(spaces_config(folder, [entry], corpus=corpus, neighbors=keys))
    with start_run(config, [neighbors.check]) as run:
        return run.spaces.all[0], run.spaces.model_layers[0], run


def plain_mean(name, texts, word):
    """The mean over sentences of the mean over the word's uses, at layer 4."""
    import torch
    from transformers import AutoModel, AutoTokenizer

    tokenizer, model = AutoTokenizer.from_pretrained(name), AutoModel.from_pretrained(name)
    start, means = [tokenizer.bos_token_id] * (name == DISTILGPT2), []
    for text in (it for it in dict.fromkeys(texts) if word in it):
        encoded = tokenizer(text, return_offsets_mapping=True)
        ids = torch.tensor([start + encoded["input_ids"]])
        states = model(ids, output_hidden_states=True).hidden_states[4][0, len(start) :].detach()
        spans = [(at, at + len(word)) for at in range(len(text)) if text.startswith(word, at)]
        uses = ([a < end and b > at for a, b in encoded["offset_mapping"]] for at, end in spans)
        means.append(np.mean([states[mask].mean(0).numpy() for mask in uses], axis=0))
    return np.mean(means, axis=0), len(means)


@pytest.mark.parametrize("model", [MINILM, DISTILGPT2])
@pytest.mark.usefixtures("real_model")
def test_a_vector_is_the_mean_over_the_words_distinct_sentences(tmp_path, model):
    texts = sentences() + sentences()[:20]
    space, _, _ = space_of(tmp_path, texts, model)
    for word in ("river", "unbelievableness"):
        expected, count = plain_mean(model, texts, word)
        assert space.contexts[space.index[word]] == count
        assert np.allclose(space.vectors[space.index[word]], expected, rtol=1e-3, atol=1e-3)
    first, second = space.halves()
    assert np.allclose((first + second) / 2, space.vectors, atol=1e-4)
    assert not np.allclose(first, second, atol=1e-2)


@pytest.mark.usefixtures("real_model")
def test_a_rare_word_is_left_out_unless_the_config_names_it(tmp_path):
    texts = [*sentences(), "A zebra saw the 20 th walrus.", "The river saw a flamingo."]
    space, layers, run = space_of(tmp_path, texts, queries=["zebra", "giraffe"])
    assert not {"walrus", "flamingo", "th", "20"} & set(space.words)
    assert layers.scarce == {"zebra": 1, "giraffe": 0}
    assert np.allclose(
        space.vectors[space.index["giraffe"]], lone_vectors(["giraffe"], 4), atol=1e-4
    )
    assert not space.is_reliable and layers.is_reliable(3)
    assert any("leave out 2 words, which occur in fewer" in str(it) for it in run.notices.all())


@pytest.mark.usefixtures("real_model")
def test_alone_gives_each_word_by_itself(tmp_path):
    space, _, _ = space_of(tmp_path, sentences(), vectors="alone")
    assert np.allclose(space.vectors[:5], lone_vectors(space.words[:5], 4), atol=1e-4)


@pytest.mark.usefixtures("real_model")
def test_a_key_bounds_the_tokens(tmp_path):
    _, layers, _ = space_of(tmp_path, sentences(400), tokens=500)
    assert 480 < layers.reading.tokens <= 500 and layers.reading.enough >= len(NOUNS)


@pytest.mark.usefixtures("real_model")
def test_a_background_text_adds_contexts(tmp_path):
    (tmp_path / "more.txt").write_text("".join(f"A walrus ate {it} fish.\n" for it in NOUNS))
    space, _, _ = space_of(tmp_path, sentences(), background="more.txt")
    assert space.contexts[space.index["walrus"]] == len(NOUNS)
    with pytest.raises(UserError, match=r"neighbors\.background"):
        space_of(tmp_path, sentences(), background="absent.txt")


@pytest.mark.parametrize("vectors", ["context", "alone"])
@pytest.mark.usefixtures("real_model")
def test_a_site_that_withholds_its_sentences_keeps_their_rare_words(tmp_path, vectors):
    texts = [*sentences(200), *(f"Only Zambezi saw the {it}." for it in NOUNS[:5])]
    assert "zambezi" in space_of(tmp_path, texts, vectors=vectors)[0].words
    withheld = space_of(tmp_path, texts, corpus={"context": 2}, vectors=vectors)[0]
    assert "river" in withheld.words and "zambezi" not in withheld.words


@given(st.lists(st.sets(st.integers(0, 5), min_size=1).map(sorted), min_size=1, max_size=8))
def test_the_first_sentence_serves_most_words_for_its_cost(texts):
    costs, ones = np.arange(len(texts)) % 3 + 1, np.ones(6)
    order = choose_sentences(texts, costs, ones, ones, budget=100)
    assert sorted(order) == list(range(len(texts)))
    worths = [len(words) / cost for words, cost in zip(texts, costs, strict=True)]
    assert worths[order[0]] == pytest.approx(max(worths))


def test_a_sentence_with_nothing_new_waits():
    order = choose_sentences([[0, 1, 2], [0, 1, 2], [3]], np.ones(3), np.ones(4), np.ones(4), 2)
    assert order == [0, 2]


def test_whole_words_and_forms():
    text = "Don't re-read the 19th café, 我们"
    assert [text[a:b] for a, b in whole_words(text)] == [
        *("Don't", "re-read", "the", "19th", "café", "我", "们")
    ]
    assert is_form_of("working", "work") and not is_form_of("workshop", "work")
