"""Markers and pooling, against a plain run of the procedure that XL-LEXEME publishes."""

import numpy as np
import pytest
import torch
import transformers

import wordstrata
from support import DISTILGPT2, MINILM, write_config, write_table

pytestmark = pytest.mark.usefixtures("real_model")

PARTS = [
    ("", "Cells", " divide."),
    ("One cell faced another ", "cell", "."),
    ("Nothing happened all day. " * 9 + "Then the ", "cell", " opened."),
    ("Rain fell. " * 9 + "A ", "cell", " opened." + " It was dry." * 9),
]


@pytest.fixture(scope="module")
def marked_model(tmp_path_factory):
    """MiniLM with two more special tokens, as a model that was trained with them has."""
    folder = tmp_path_factory.mktemp("marked")
    tokenizer = transformers.AutoTokenizer.from_pretrained(MINILM)
    network = transformers.AutoModel.from_pretrained(MINILM).eval()
    tokenizer.add_tokens(["<t>", "</t>"], special_tokens=True)
    network.resize_token_embeddings(len(tokenizer), mean_resizing=False)
    for part in (tokenizer, network):
        part.save_pretrained(folder)
    return folder, tokenizer, network


def vectors_of(folder, model):
    rows = [
        {"word": "cell", "text": "".join(it), "start": len(it[0]), "end": len(it[0] + it[1])}
        for it in PARTS
    ]
    write_table(folder / "corpus.csv", rows)
    return (
        wordstrata.analyse(write_config(folder, models=[model], layers=[-1])).study().vectors[:, 0]
    )


@pytest.mark.parametrize("pooling", ["mean", "first", "target"])
def test_a_marked_use_has_the_vector_of_a_plain_run(marked_model, tmp_path, pooling):
    name, tokenizer, network = marked_model
    model = {"name": name, "markers": ["<t>", "</t>"], "pooling": pooling, "max_tokens": 32}
    for parts, vector in zip(PARTS, vectors_of(tmp_path, model), strict=True):
        before, target, after = map(tokenizer.tokenize, parts)
        if len(before + target + after) + 4 > 32:
            half = (28 - len(target)) // 2
            before, after = before[-half:], after[:half]
        tokens = ["[CLS]", *before, "<t>", *target, "</t>", *after, "[SEP]"]
        with torch.no_grad():
            ids = torch.tensor([tokenizer.convert_tokens_to_ids(tokens)])
            states = network(ids).last_hidden_state[0].numpy()
        own = states[tokens.index("<t>") + 1 : tokens.index("</t>")]
        expected = {"mean": states.mean(axis=0), "first": states[0], "target": own.mean(axis=0)}
        assert vector == pytest.approx(expected[pooling], abs=1e-4)


def test_the_cache_tells_poolings_apart(tmp_path):
    plain, pooled = (
        vectors_of(tmp_path, {"name": MINILM, "pooling": it}) for it in ("target", "mean")
    )
    assert np.abs(plain - pooled).max(axis=1).min() > 0.1


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"name": MINILM, "markers": ["🔋", "🔋"]}, "cannot spell the marker"),
        ({"name": DISTILGPT2, "pooling": "first"}, "first token is the same for every use"),
    ],
)
def test_a_marking_that_would_give_nonsense_is_refused(tmp_path, model, message):
    with pytest.raises(wordstrata.UserError, match=message):
        vectors_of(tmp_path, model)
