"""What a study adds to the common vocabulary, and what a new study leaves as it was."""

import numpy as np
import pytest

from spaces.test_in_context import NOUNS, plain_mean, sentences
from support import MINILM, write_config, write_table
from wordstrata.config.loading import load_config
from wordstrata.encoding.encoder import Encoder
from wordstrata.run.plan import Needs
from wordstrata.run.run import start_run

pytestmark = pytest.mark.usefixtures("real_model")

CELLS = [f"The cell has cytoplasm and a {it}." for it in NOUNS[:6]]
PLANS = [f"A plan for the {it} saw a blueprint." for it in NOUNS[:5]]
PRISONS = [f"A prison saw the {it}." for it in NOUNS[:2]]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
    # The common vocabulary has room only for the filling sentences' words.
    monkeypatch.setattr("wordstrata.spaces.common_vocabulary.WORDS_IN_CONTEXT", len(NOUNS) + 3)
    texts = [*sentences(200), *CELLS, *PLANS, *PRISONS]
    write_table(tmp_path / "corpus.csv", [{"text": it, "sense": it.split()[1]} for it in texts])
    write_table(tmp_path / "glosses.csv", [{"label": "cell", "gloss": "a prison for a giraffe"}])
    return tmp_path


def layers_for(folder, words):
    """Return layer 4 as the first word's page has it, and as the site's other pages do."""
    corpus = {"path": "corpus.csv", "glosses": "glosses.csv"}
    config = write_config(
        folder, models=[MINILM], words=words, corpus=corpus, neighbors={"tokens": 3000}
    )
    with start_run(load_config(config), needs=Needs(neighbours=lambda word: True)) as run:
        own = run.spaces.layers_around(run.corpus.words[0], run.models[0])
        return *own.load([4]), *run.spaces.layers_of(run.models[0]).load([4]), own


def test_a_study_adds_itself_its_company_and_its_glosses(folder):
    layer, _, layers = layers_for(folder, ["cell"])
    for word, texts in {"cell": CELLS, "cytoplasm": CELLS, "prison": PRISONS}.items():
        expected, count = plain_mean(MINILM, texts, word)
        assert layer.contexts[layer.words.index(word)] == count
        found = layer.vectors[layer.words.index(word)] * layer.scale.spread + layer.scale.mean
        assert np.allclose(found, expected, atol=1e-3)
    assert layers.scarce == {"prison": 2, "giraffe": 0}
    uses, vectors = layers.examples("prison")
    assert sorted(uses) == sorted((text, 2, 8) for text in PRISONS) and len(vectors) == 2
    assert "blueprint" not in layer.words and len(set(layer.words)) == len(layer.words)


def test_a_studys_own_sentences_do_not_make_the_common_words_sound(folder, monkeypatch):
    layers = layers_for(folder, ["cell"])[2]
    assert layers.reading.tokens > layers.reading.common_tokens
    for least, is_reliable in {
        layers.reading.tokens: False,
        layers.reading.common_tokens: True,
    }.items():
        monkeypatch.setattr("wordstrata.spaces.model_layers._FEWEST_RELIABLE_TOKENS", least)
        assert layers.is_reliable(6) == is_reliable


def test_one_documents_jargon_is_not_added(folder):
    texts = [*sentences(200), *CELLS, "A cell saw a stone."]
    rows = [{"text": it, "document": "a" if it in CELLS else "b"} for it in texts]
    write_table(folder / "corpus.csv", rows)
    words = layers_for(folder, ["cell"])[0].words
    assert "cell" in words and "cytoplasm" not in words


def test_a_new_study_runs_only_its_own_sentences_and_changes_no_other(folder, monkeypatch):
    before, _, _ = layers_for(folder, ["cell"])
    token_states, ran = Encoder.token_states, []

    def noting(encoder, windows, *options):
        ran.extend(encoder.tokenizer.decode(it.ids) for it in windows)
        return token_states(encoder, windows, *options)

    monkeypatch.setattr(Encoder, "token_states", noting)
    after, whole, _ = layers_for(folder, ["cell", "plan"])
    assert len(ran) == len(PLANS) and all("blueprint" in text for text in ran)
    assert after.fingerprint == before.fingerprint != whole.fingerprint
    assert after.words == before.words and np.array_equal(after.vectors, before.vectors)
    assert set(whole.words) - set(after.words) == {"plan", "blueprint"}
