from dataclasses import replace
from itertools import takewhile

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from support import DISTILGPT2, MINILM, read_json_lines, resolve_models, shared_data, write_config
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.windows import Frame, cut_windows

pytestmark = pytest.mark.usefixtures("real_model")

T5, XLMR = "google-t5/t5-small", "FacebookAI/xlm-roberta-base"
BERT_FRAME, ROBERTA_FRAME = (["[CLS]"], ["[SEP]"], 510), (["<s>"], ["</s>"], 510)
GPT_FRAME = (["<|endoftext|>"], [], 1023)
# What stands before and after a text, and how many of its tokens fit.
FRAMES = {
    MINILM: BERT_FRAME,
    "google-bert/bert-base-uncased": BERT_FRAME,
    "google-bert/bert-base-cased": BERT_FRAME,
    "google-bert/bert-base-multilingual-cased": BERT_FRAME,
    "distilbert/distilbert-base-uncased": BERT_FRAME,
    "FacebookAI/roberta-base": ROBERTA_FRAME,
    XLMR: ROBERTA_FRAME,
    "openai-community/gpt2": GPT_FRAME,
    DISTILGPT2: GPT_FRAME,
    T5: ([], ["</s>"], 511),
}
ONE_OF_EACH_TOKENIZER = (MINILM, DISTILGPT2, T5, XLMR)
MODELS = [
    pytest.param(name, marks=() if name in ONE_OF_EACH_TOKENIZER else pytest.mark.exhaustive)
    for name in FRAMES
]

# Each text as what precedes the target, the target, and what follows.
OWN_CASES = [
    ("", "Cells", " divide."),
    ("One ", "cell", " faced another cell."),
    ("One cell faced another ", "cell", "."),
    ("Die Gefängnis­wärter öffneten die ", "Einzelzelle", " am Morgen."),
    ("Cafe\u0301 🔋 ", "cellule", " [SEP] <|endoftext|>"),
    ("Zoe\u0308 sat in the ", "cafe\u0301", " all day."),
    ("Eine ", "U\u0308bung", " macht müde."),
    ("\x01\x02 The ", "cell", " is dry."),
    ("Eine ", "Übung", " macht müde."),
    ("这个", "细胞", "很小。"),
    ("", "细胞", "很小。"),
    ("A tiny ", "organelle", " and a ćevap."),
    ("A tiny organelle and a ", "ćevap", "."),
    ("They shared a ", "prison cell", " for years."),
    ("Nothing happened all day. " * 260 + "Then the ", "cell", " opened." + " Rain fell." * 200),
]


def encoder_for(name, folder, **options):
    (model,) = resolve_models(load_config(write_config(folder, models=[name])), Cache())
    return Encoder(model, **options)


@pytest.fixture(scope="module", params=MODELS)
def encoder(request, tmp_path_factory):
    """Cut to two layers, which is enough for context to matter."""
    encoder = encoder_for(request.param, tmp_path_factory.mktemp("model"), device="cpu")
    layers = next(m for m in encoder.network.modules() if isinstance(m, torch.nn.ModuleList))
    assert len(layers) == encoder.model.depth
    del layers[2:]
    encoder.model = replace(encoder.model, depth=2)
    return encoder


def as_instances(cases):
    return [
        Instance(str(n), before + target + after, len(before), len(before + target), {})
        for n, (before, target, after) in enumerate(cases)
    ]


def encode(encoder, instances):
    by_number = {encoded.number: encoded.vectors for encoded in encoder.encode(instances)}
    return np.stack([by_number[number] for number in range(len(instances))])


def by_counting_tokens(encoder, before, target, after):
    """Runs the model plainly on one text, and finds the target with no offsets."""
    tokenizer, (prefix, suffix, room) = encoder.tokenizer, FRAMES[encoder.model.name]
    whole = tokenizer.tokenize(before + target + after)
    pairs = zip(tokenizer.tokenize(before.removesuffix(" ")), whole, strict=False)
    first = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
    first += whole[first] == "▁"
    last = len(tokenizer.tokenize(before + target))
    if suffix:
        skip = max(0, min((first + last + 1 - room) // 2, len(whole) - room))
    else:
        skip = max(0, last - room)
    ids = tokenizer.convert_tokens_to_ids([*prefix, *whole[skip : skip + room], *suffix])
    with torch.no_grad():
        states = encoder.network(torch.tensor([ids]), output_hidden_states=True).hidden_states
    shift = len(prefix) - skip
    return torch.cat(states)[:, first + shift : last + shift].mean(dim=1).numpy()


def check_against_counting(encoder, cases):
    for case, vectors in zip(cases, encode(encoder, as_instances(cases)), strict=True):
        expected = by_counting_tokens(encoder, *case)
        errors = np.linalg.norm(vectors - expected, axis=1) / np.linalg.norm(expected, axis=1)
        assert errors.max() < 1e-4, (case[0][-40:], case[1])


def test_batched_vectors_equal_a_plain_run_of_each_text(encoder):
    check_against_counting(encoder, OWN_CASES)


def test_the_hard_span_cases_give_the_right_occurrence(encoder):
    rows = read_json_lines(shared_data("../cases/spans.jsonl"))
    cases = [
        (r["text"][: r["start"]], r["text"][r["start"] : r["end"]], r["text"][r["end"] :])
        for r in rows
    ]
    check_against_counting(encoder, cases)


def test_special_token_spellings_stay_text(encoder):
    text = "a [SEP] <|endoftext|> </s> <s><pad> cell"
    (window,) = encoder.plan(as_instances([(text[:-4], "cell", "")]))[0]
    prefix, suffix, _ = FRAMES[encoder.model.name]
    special = set(encoder.tokenizer.all_special_ids) - {encoder.tokenizer.unk_token_id}
    assert not special & set(window.ids[len(prefix) : len(window.ids) - len(suffix)])
    assert encoder.tokenizer.decode([window.ids[p] for p in window.targets[0]]).strip() == "cell"


@given(st.text(" \t\n\x01\x1c\x7f\xa0\xad\u200b\ufeff\u0301eﬁ…½İ细🔋", max_size=6))
def test_no_odd_character_before_a_word_shifts_its_tokens(encoder, before):
    instances = as_instances([(f"{before} ", "cell", " is dry.")])
    (window,), remarks = encoder.plan(instances)
    assert encoder.tokenizer.decode([window.ids[p] for p in window.targets[0]]).strip() == "cell"
    assert remarks == {0: ()}


def test_a_lone_space_marker_is_not_part_of_the_word(encoder):
    (window,) = encoder.plan(as_instances([("A ", "ćevap", ".")]))[0]
    pieces = encoder.tokenizer.convert_ids_to_tokens(window.ids)
    assert "▁" not in [pieces[position] for position in window.targets[0]]
    if encoder.model.name == T5:
        assert pieces[window.targets[0][0] - 1] == "▁"


def test_unknown_and_shared_tokens_are_remarked_on(encoder):
    cases = [("A ", "cell", "."), ("Th", "e", " end."), ("", "Th", "e")]
    _, remarks = encoder.plan(as_instances([*cases, ("A ", "𓀀", " sat.")]))
    has_bytes = "gpt2" in encoder.model.name or encoder.model.name == "FacebookAI/roberta-base"
    assert remarks == {0: (), 1: ("shared",), 2: ("shared",), 3: () if has_bytes else ("unknown",)}


def test_a_repeated_sentence_is_run_once(encoder):
    rows = []
    hook = encoder.network.register_forward_hook(lambda _, __, out: rows.append(len(out[0])))
    vectors = encode(encoder, as_instances(OWN_CASES[1:3] * 3))
    hook.remove()
    assert rows == [1]
    assert np.array_equal(vectors[0], vectors[2])
    assert not np.allclose(vectors[0], vectors[1], atol=0.01)


@pytest.mark.parametrize("name", [MINILM, pytest.param(DISTILGPT2, marks=pytest.mark.exhaustive)])
def test_bfloat16_stays_close_to_float32(name, tmp_path):
    instances = as_instances(OWN_CASES[:3])
    exact = encode(encoder_for(name, tmp_path), instances)
    rough = encode(encoder_for(name, tmp_path, precision="bfloat16"), instances)
    assert not np.array_equal(exact, rough)
    assert torch.cosine_similarity(torch.tensor(exact), torch.tensor(rough), dim=2).min() > 0.99


@given(st.integers(3, 40), st.booleans(), st.data())
def test_a_window_fits_the_model_and_holds_its_targets(length, causal, data):
    starts = data.draw(st.lists(st.integers(0, length - 3), min_size=1, max_size=4))
    targets = {n: list(range(start, start + 1 + n % 3)) for n, start in enumerate(starts)}
    frame = Frame((-1,), () if causal else (-2,), data.draw(st.integers(5, 12)), causal, causal)
    found = {}
    for window in cut_windows(range(length), targets, frame):
        assert len(window.ids) <= frame.limit
        found |= {n: [window.ids[p] for p in positions] for n, positions in window.targets.items()}
    assert found == targets


def test_a_model_stops_after_the_deepest_layer_needed(encoder):
    instances, ran = as_instances(OWN_CASES[:5]), []
    whole = encode(encoder, instances)
    layers = next(m for m in encoder.network.modules() if isinstance(m, torch.nn.ModuleList))
    with layers[1].register_forward_hook(lambda *_: ran.append(1)):
        for encoded in encoder.encode(instances, 1):
            assert np.array_equal(encoded.vectors, whole[encoded.number, :2])
    assert not ran
