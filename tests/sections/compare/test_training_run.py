"""Checkpoints of a tiny fine-tuning run, with the training step as an axis."""

import numpy as np
import torch
import transformers
from made_up_comparisons import study

import wordstrata
from support import read_json_lines, write_table

CUES = {"a": "river", "b": "money"}


def fine_tune(folder, rows, steps):
    """Teach a random two-layer BERT each use's sense at its target, and save some checkpoints."""
    words = sorted({word for row in rows for word in row["text"][:-1].lower().split()})
    vocabulary = {it: at for at, it in enumerate(["[PAD]", "[UNK]", "[CLS]", "[SEP]", ".", *words])}
    tokenizer = transformers.BertTokenizer(vocab=vocabulary)
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_attention_heads": 2}
    config = transformers.BertConfig(vocab_size=len(vocabulary), num_hidden_layers=2, **sizes)
    torch.manual_seed(0)
    model = transformers.BertForTokenClassification(config)
    optimiser = torch.optim.Adam(model.parameters(), 3e-3)
    inputs = tokenizer([row["text"] for row in rows], padding=True, return_tensors="pt")
    senses = torch.tensor([row["sense"] == "a" for row in rows]).long()
    for step in range(max(steps) + 1):
        if step in steps:
            model.save_pretrained(folder / f"checkpoint-{step}")
            tokenizer.save_pretrained(folder / f"checkpoint-{step}")
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(model(**inputs).logits[:, 2], senses).backward()
        optimiser.step()
    return [{"name": str(folder / f"checkpoint-{step}"), "step": step} for step in steps]


def test_training_separates_the_senses_and_moves_the_last_layer_most(tmp_path, long_build):
    rows, _ = study(0, [[0]], words=6)
    random = np.random.default_rng(0)
    for row in rows:
        the, word, *context = row["text"][:-1].split()
        context = [*context[: random.integers(2, 7)], CUES[row["sense"]]]
        row["text"] = " ".join([the, word, *random.permutation(context)]) + "."
    config = {
        "words": sorted({row["word"] for row in rows}),
        "models": fine_tune(tmp_path, rows, [60, 0, 3]),
        "sections": ["compare"],
        "corpus": {"path": str(write_table(tmp_path / "uses.csv", rows))},
    }
    site = wordstrata.build(config, tmp_path / "site").parent
    layers, alike = (
        read_json_lines(site / f"data/compare/{it}.jsonl") for it in ("layers", "similarity")
    )
    scores = {(row["step"], row["layer"]): row["separation"] for row in layers}
    assert scores[0, 0] == scores[60, 0] == 0.5
    assert scores[0, 2] < 0.75 and scores[60, 2] > 0.95
    ends = [it for it in alike if (it["label"], it["other"]) == ("checkpoint-0", "checkpoint-60")]
    drift = [it["cka"] for it in ends if it["layer"] == it["other_layer"]]
    assert len(drift) == 3 and np.diff(drift).max() < 0
    page = (site / "compare.html").read_text("utf-8")
    assert "checkpoint-0 does less well than checkpoint-60 in layers 1 and 2" in page
    for chart in ("steps", "similarity-by-step"):
        assert "Training step" in (site / f"view/compare/{chart}.svg").read_text("utf-8")
