"""Readouts, against plain transformers calls on texts that are written out here."""

import numpy as np
import pytest
import torch
import transformers
from hypothesis import given
from hypothesis import strategies as st
from tiny_models import WORDS, save_tiny, tiny_config

import wordstrata
from support import DISTILGPT2, MINILM, manifest, read_json_lines, write_config, write_table
from wordstrata import UserError
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance, file_key
from wordstrata.encoding.readouts import apply_readout
from wordstrata.encoding.visible_context import describe_visible_context, is_causal
from wordstrata.run.run import start_run

TEMPLATE = 'In the sentence "{text}", the word "{word}" means'
PARTS = [
    ("", "Cells", " divide."),
    ("One cell faced another ", "cell", "."),
    ("The {word} of a ", "cellblock", " is {text} or {0}}."),
]


def write_uses(folder, parts):
    rows = [
        {"word": "cell", "text": left + word + right, "start": len(left), "end": len(left + word)}
        for left, word, right in parts
    ]
    write_table(folder / "corpus.csv", rows)


def plain_run(name):
    """Return a function from the text before, in and after a span to the span's mean."""
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    network = transformers.AutoModel.from_pretrained(name)
    start = [tokenizer.bos_token_id] * (name == DISTILGPT2)

    def mean(left, word, right):
        encoded = tokenizer(left + word + right, return_offsets_mapping=True)
        with torch.no_grad():
            output = network(torch.tensor([start + encoded.input_ids]), output_hidden_states=True)
        is_read = [a < len(left + word) and b > len(left) for a, b in encoded.offset_mapping]
        return torch.cat(output.hidden_states)[:, len(start) :][:, is_read].mean(dim=1).numpy()

    return mean


def in_template(text, word):
    return f'In the sentence "{text}", the word "{word}" ', "means", ""


@pytest.mark.parametrize("name", [DISTILGPT2, MINILM])
def test_each_readout_has_the_vectors_of_a_plain_run(tmp_path, real_model, capsys, name):
    write_uses(tmp_path, PARTS)
    models = [{"name": name, "readout": readout} for readout in ("word", "repeated", TEMPLATE)]
    with start_run(load_config(write_config(tmp_path, models=models))) as run:
        found = np.array([study.vectors() for study in run.studies])
        keys = [study.key for study in run.studies]
    assert keys[0] == file_key("cell", name) and len(set(keys)) == 3
    mean = plain_run(name)
    for row, (left, word, right) in enumerate(PARTS):
        text = left + word + right
        texts = (left, word, right), (f"{text} {left}", word, right), in_template(text, word)
        np.testing.assert_allclose(found[:, row], [mean(*parts) for parts in texts], atol=1e-3)
    assert is_causal(run.models[0], run.config, run.cache) == (name == DISTILGPT2)
    seen = [describe_visible_context(model, run.config, run.cache) for model in run.models]
    assert [clause.startswith("the whole") for clause in seen] == [name == MINILM, True, True]
    assert capsys.readouterr().err.count("Loading") == 1


def test_a_long_text_loses_context_and_keeps_its_target_and_template(tmp_path, real_model):
    write_uses(tmp_path, [("far " * 300 + "a b c d ", "cell", " e f g h" + " off" * 300), PARTS[0]])
    models = [
        {"name": MINILM, "readout": "repeated", "max_tokens": 16},
        {"name": MINILM, "readout": TEMPLATE, "max_tokens": 20},
    ]
    with start_run(load_config(write_config(tmp_path, models=models))) as run:
        found = [np.array(study.vectors()[0]) for study in run.studies]
        assert [list(study.remarks.values()) for study in run.studies] == [[1], [1]]
    mean = plain_run(MINILM)
    repeated = mean("b c d cell e f g b c d ", "cell", " e f g")
    expected = [repeated, mean(*in_template("c d cell e f", "cell"))]
    np.testing.assert_allclose(found, expected, atol=1e-3)
    too_short = write_config(tmp_path, models=[models[1] | {"max_tokens": 8}])
    with pytest.raises(UserError, match="Shorten the template"), start_run(load_config(too_short)):
        pass


def test_readouts_share_one_radar_and_vocabulary_and_survive_layer_zero(tmp_path, real_model):
    save_tiny(tmp_path / "model", tiny_config(transformers.LlamaConfig))
    random = np.random.default_rng(0)
    texts = [" ".join(random.choice(WORDS[2:12], 5)) + " w1" for _ in range(30)]
    rows = [{"text": text, "sense": "ab"[row % 2]} for row, text in enumerate(texts)]
    write_table(tmp_path / "corpus.csv", rows)
    (tmp_path / "words.txt").write_text("\n".join(WORDS[1:12]))
    readouts = ("{text} w20 {word} w21", "repeated")
    config = write_config(
        tmp_path,
        words=["w1"],
        models=[{"name": "model", "readout": readout} for readout in readouts],
        layers=[0],
        sections=["matrices", "review", "flows", "senses", "radar", "neighbors"],
        export_vectors=True,
        neighbors={"vocabulary": "words.txt"},
        radar={"pairs": [["w2", "w3"]], "sample_size": 40, "sentence": "w2 [w1] w3"},
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    under_template = np.load(site / manifest(site)["studies"][0]["data"] / "vectors.npy")
    assert (under_template == under_template[0]).all()
    assert [row["label"] for row in read_json_lines(site / "data/radar/pairs.jsonl")] == ["model"]
    neighbours = read_json_lines(site / "data/neighbors/neighbors.jsonl")
    assert {row["space"] for row in neighbours} == {"model, layer 0"}
    assert "No nearest words are shown for the senses in model (repeated)" in (
        site / "methods.html"
    ).read_text("utf-8")


@pytest.mark.parametrize(
    ("template", "read"),
    [
        (TEMPLATE, "means"),
        ('{text} "{word}" in one word: "', '"'),
        ("{text} The word {word}", "ice cream"),
        ("{text}{word}的意思是", "的意思是"),
        ("{word} in {text}", "melts"),
    ],
)
def test_a_template_is_read_at_its_end(template, read):
    use = apply_readout(Instance("", "An ice cream melts", 3, 12, {}), template)
    assert use.target == read and use.end == len(use.text)


@given(st.lists(st.sampled_from(["{text}", "{word}", "{", "}", "\\1", " ", "a"]), min_size=1))
def test_braces_in_a_text_stay_text(parts):
    use = Instance("", "".join(parts), 0, len(parts[0]), {})
    assert apply_readout(use, TEMPLATE).text == "".join(in_template(use.text, use.target))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"readout": "repeat"}, 'must be "word", "repeated", or a template'),
        ({"readout": "{text} means"}, "with both {text} and {word}"),
        ({"readout": "{text} {word} {lemma}"}, "has {lemma}, but"),
        ({"readout": "repeated", "name": "vectors.npy"}, "already computed; remove the readout"),
        ({"readout": "repeated", "pooling": "mean"}, "both a readout and markers or pooling"),
        ({"step": -1}, "step"),
        ({"step": 1.5}, "step"),
    ],
)
def test_a_bad_readout_or_step_is_refused(tmp_path, table, message):
    with pytest.raises(UserError, match=message):
        load_config(write_config(tmp_path, models=[{"name": MINILM} | table]))
