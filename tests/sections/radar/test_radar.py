import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.ndimage import gaussian_filter1d

from support import DISTILGPT2, MINILM, resolve_models, write_config
from wordstrata.compute.cache import Cache
from wordstrata.compute.packing import unpacked
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Corpus, Instance, Notices, Word
from wordstrata.encoding import encoder, model_pool
from wordstrata.encoding.lone_words import encode_lone_words
from wordstrata.sections.radar.results import check_radar, compute_radar, pair_cosines
from wordstrata.sections.radar.texts import choose_sentence, read_sentence

pytestmark = pytest.mark.usefixtures("real_model")

# Bendi-Ouis and Hinaut, Table 1, "Before", in percent.
TABLE_1 = """joy happiness 39, angry furious 55, laugh giggle 49, jump leap 34, run sprint 47,
fear terror 42, sad unhappy 34, build construct 49, breeze wind 49, chilly cold 36,
poetry insect 13, happiness garbage 34, science feather 34, philosophy basketball 38,
thunder sorrow 10, novel cactus 31, ocean lantern 56, painting hunger 24, dream ladder 25,
galaxy ant 27"""
TEXTS = ["The cell was dark and cold all night.", "Each cell divides once in about a day."]
NO_CORPUS = Corpus((), {})


def corpus_of(texts):
    uses = [Instance("", text, text.index("cell"), text.index("cell") + 4, {}) for text in texts]
    return Corpus((Word("cell", tuple(uses), len(uses), None),), {})


def configured(folder, model=MINILM, words=("cell",), **radar):
    (folder / "corpus.csv").write_text("text\nA cell.\n")
    radar = {"sample_size": 40} | radar
    return load_config(write_config(folder, models=[model], words=list(words), radar=radar))


def computed(config, corpus=NO_CORPUS, cache=None):
    (model,) = resolve_models(config, Cache())
    (layers,) = check_radar(config, [model], Notices())
    return compute_radar(model, layers, [1], config, corpus, cache or Cache())


def encoder_for(config):
    return encoder.Encoder(resolve_models(config, Cache())[0])


def last_layer(source, ids):
    with torch.inference_mode():
        return source.network(torch.tensor([ids])).last_hidden_state[0].numpy()


@pytest.mark.parametrize(
    ("markers", "kept"), [({}, "c d e cell f g"), ({"markers": "<>"}, "d e cell f")]
)
def test_the_sentence_is_cut_to_what_the_model_reads(tmp_path, markers, kept):
    model = {"name": MINILM, "max_tokens": 8} | {key: list(signs) for key, signs in markers.items()}
    radar = computed(configured(tmp_path, model), corpus_of(["a b c d e cell f g h i"]))
    assert radar.experiment.tokens == kept.split()
    with pytest.raises(UserError, match=r"radar\.sentence.*max_tokens"):
        computed(configured(tmp_path, model, sentence="a b c d e [cell] f g h i"))


def test_lone_words_reproduce_the_papers_table(tmp_path):
    bert = encoder_for(configured(tmp_path, "google-bert/bert-base-uncased"))
    rows = [row.split() for row in TABLE_1.split(",")]
    words = encode_lone_words(bert, [word for row in rows for word in row[:2]])
    units = np.array([first[-1] / np.linalg.norm(first[-1]) for first in words["first"]])
    cosines = 100 * (units[::2] * units[1::2]).sum(axis=1)
    assert len(rows) == 20
    np.testing.assert_allclose(cosines, [int(row[2]) for row in rows], atol=1.5)


def test_a_causal_model_gets_its_bos_and_a_space(tmp_path):
    gpt = encoder_for(configured(tmp_path, DISTILGPT2))
    word = encode_lone_words(gpt, ["unhappiness"])
    states = last_layer(gpt, [gpt.tokenizer.bos_token_id, *gpt.tokenizer(" unhappiness").input_ids])
    assert unpacked(word["pieces"]) == [["unh", "appiness"]]
    np.testing.assert_allclose(word["first"][0, -1], states[1], atol=2e-3)
    np.testing.assert_allclose(word["mean"][0, -1], states[1:].mean(axis=0), atol=2e-3)


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return configured(
        tmp_path_factory.mktemp("radar"),
        words=["ice_cream", {"name": "pets", "words": ["cat", "☃"]}],
        layers=[-1, 2],
        pairs=[["cat", "unhappiness"]],
        sentence='A "dark [cell], they said.',
    )


@pytest.fixture(scope="module")
def radar(config):
    return computed(config)


@pytest.fixture(scope="module")
def minilm(config):
    return encoder_for(config)


def test_the_vocabulary_sample_arranges_each_layer_and_words_keep_their_names(radar):
    assert (radar.layers, list(radar.arrangements), radar.sample_size) == ((2, 6), [1, 2, 6], 40)
    assert all(layer.fitness < layer.unordered_fitness for layer in radar.arrangements.values())
    assert [word.text for word in radar.words] == ["ice_cream", "cat", "☃", "unhappiness"]
    assert [word.is_unknown for word in radar.words] == [False, False, True, False]
    assert radar.words[0].pieces == ["ice", "cream"]
    assert np.array_equal(radar.words[1].first, radar.words[1].mean)


def test_the_experiments_agree_with_the_bare_model(radar, minilm):
    experiment = radar.experiment
    assert (experiment.tokens, experiment.target) == (["A", '"dark', "cell,", "they", "said."], 2)
    assert experiment.context == [(2, 3), (1, 4), (0, 5)]
    middle, start = (minilm.tokenizer(text).input_ids for text in ('"dark cell, they', 'A "dark'))
    for found, expected in [
        (experiment.context_vectors[1], last_layer(minilm, middle)[3]),
        (experiment.prefixes[1], last_layer(minilm, start)[1:-1].mean(axis=0)),
        (experiment.lone[1], last_layer(minilm, middle[2:3])[0]),
    ]:
        np.testing.assert_allclose(found[-1], expected, atol=1e-4)


@pytest.mark.parametrize(("tokens", "standardise"), [("first", False), ("mean", True)])
def test_pair_cosines(radar, tokens, standardise):
    arrangement = radar.arrangements[6]
    pair = np.array([getattr(radar.words[number], tokens)[1] for number in (1, 3)], np.float64)
    pair = (pair - arrangement.mean) / arrangement.spread if standardise else pair
    shapes = gaussian_filter1d(
        pair[:, arrangement.order] * arrangement.signs, 3, mode="wrap", radius=8
    )
    expected = [[a @ b / np.sqrt((a @ a) * (b @ b))] for a, b in (pair, shapes)]
    np.testing.assert_allclose(pair_cosines(radar, 6, tokens, 8, standardise), expected)


def test_a_warm_run_imports_no_torch_and_gives_the_same(radar, config):
    script = (
        "import pickle, sys; from wordstrata.sections.radar.results import compute_radar;"
        "from wordstrata.config.loading import load_config;"
        "*first, file, corpus, cache = pickle.load(sys.stdin.buffer);"
        "radar = compute_radar(*first, load_config(file), corpus, cache);"
        "print({'torch', 'numba'} & set(sys.modules), radar.arrangements[6].order.tolist())"
    )
    arguments = pickle.dumps((radar.model, radar.layers, [1], config.file, NO_CORPUS, Cache()))
    output = subprocess.check_output([sys.executable, "-c", script], input=arguments)
    assert output.decode().strip() == f"set() {radar.arrangements[6].order.tolist()}"


def test_a_corpus_sample_is_every_token_in_context_from_one_load(tmp_path, minilm, monkeypatch):
    loads = []
    monkeypatch.setattr(model_pool, "_loaded", {})
    monkeypatch.setattr(encoder, "Encoder", lambda *_: loads.append(1) or minilm)
    config = configured(tmp_path, sample="corpus", sample_size="all")
    radar = computed(config, corpus_of(TEXTS * 2), Cache(tmp_path / "cache"))
    states = np.vstack(
        [last_layer(minilm, minilm.tokenizer(text).input_ids)[1:-1] for text in TEXTS]
    )
    assert (radar.sample_size, len(loads)) == (len(states), 1)
    assert [pair.is_close for pair in radar.pairs] == [True] * 40 + [False] * 40
    arrangement, strengths = radar.arrangements[6], np.abs(np.corrcoef(states.T)) - np.eye(384)
    np.testing.assert_allclose(arrangement.mean, states.mean(axis=0), atol=1e-4)
    assert arrangement.median == pytest.approx(
        np.median(strengths[np.triu_indices(384, 1)]), abs=1e-4
    )
    assert arrangement.strongest_median == pytest.approx(np.median(strengths.max(axis=0)), abs=1e-4)


def test_a_text_sample_follows_the_files_content(tmp_path):
    config = configured(tmp_path, sample="text", text="book.txt", method="genetic", generations=2)
    book = tmp_path / "book.txt"
    book.write_text("\n\n".join(TEXTS))
    radar = computed(config)
    assert (radar.sample_size, len(radar.arrangements[6].history)) == (18, 2)
    book.write_text("a," * 600)
    assert computed(config).sample_size == 40
    book.write_text("Too short.")
    with pytest.raises(UserError, match=r"radar\.sample .* only 3 "):
        computed(config)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sample": "text", "text": "absent.txt"}, "radar.text"),
        ({"sample": "text", "text": "blank.txt"}, "radar.text .* empty"),
        ({"sample": "corpus"}, "radar.sample .* no corpus"),
        ({"sentence": "No word is marked."}, "radar.sentence .* brackets"),
        ({"sentence": "[Two] are [marked]."}, "radar.sentence .* brackets"),
        ({"sentence": "A [ ] blank."}, "radar.sentence .* brackets"),
        ({"sentence": "[Alone]."}, "radar.sentence .* has 1"),
        ({"sentence": "[so]" + " long" * 30}, "radar.sentence .* has 31"),
        ({"layers": [7]}, "radar.layers has 7, .* 0 to 6"),
    ],
)
def test_faults_are_found_before_loading(tmp_path, settings, message):
    (tmp_path / "blank.txt").write_text(" \n")
    config = configured(tmp_path, **settings).model_copy(update={"corpus": None})
    with pytest.raises(UserError, match=message):
        check_radar(config, resolve_models(config, Cache()), Notices())


def test_a_shallower_model_falls_back_to_its_last_layer(tmp_path, radar):
    models, notices = [radar.model, replace(radar.model, depth=12)], Notices()
    assert check_radar(configured(tmp_path, layers=[9]), models, notices) == [(6,), (9,)]
    assert "radar.layers" in str(notices.all()[0])


def test_a_word_with_no_tokens_is_refused(minilm):
    with pytest.raises(UserError, match="0 tokens"):
        encode_lone_words(minilm, ["\u200b"])


@pytest.mark.parametrize(
    ("marked", "tokens", "bare"),
    [
        ('" Yes , the ([cell]) .', ['" Yes ,', "the", "(cell) ."], ["Yes", "the", "cell"]),
        ("[ ice cream ] melts", ["ice cream", "melts"], ["ice cream", "melts"]),
        ("这个[细胞]很小。", ["这个", "细胞", "很小。"], ["这个", "细胞", "很小。"]),
    ],
)
def test_punctuation_is_no_word(config, marked, tokens, bare):
    sentence = read_sentence(marked, config)
    assert (sentence.tokens, sentence.bare_words()) == (tokens, bare)


def test_the_default_sentence_is_the_most_readable_and_never_too_long(tmp_path):
    config = configured(tmp_path)
    plain = "Every morning the guard opened the cell and brought us some bread and water."
    noisy = "In 1961 (see 4) the 12 cell types of table 3 were said to differ."
    assert choose_sentence(config, corpus_of([TEXTS[0], noisy, plain])).text == plain
    cut = choose_sentence(config, corpus_of(["far " * 50 + "cell" + " off" * 50]))
    assert (len(cut.tokens), cut.tokens[cut.target]) == (20, "cell")
    assert {use.target for use in cut.instances()[: len(cut.contexts())]} == {"cell"}
    assert choose_sentence(config, corpus_of(["cell"])) == choose_sentence(config, NO_CORPUS)
