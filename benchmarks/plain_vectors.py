"""Vectors by plain transformers, one sentence at a time, for checking our own."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from transformers import AutoModel, AutoTokenizer


def plain_vectors(name: str, uses: Sequence[tuple[str, int, int]]) -> NDArray[np.float32]:
    """Return (uses, layers, dimensions) for each text, start and end."""
    tokenizer, model = AutoTokenizer.from_pretrained(name), AutoModel.from_pretrained(name)
    opening = tokenizer.bos_token if model.config.model_type == "gpt2" else ""
    vectors = []
    for text, start, end in uses:
        tokens = tokenizer(opening + text, return_offsets_mapping=True, return_tensors="pt")
        starts, ends = (tokens.pop("offset_mapping")[0] - len(opening)).T
        with torch.no_grad():
            states = torch.cat(model(**tokens, output_hidden_states=True).hidden_states)
        vectors.append(states[:, (starts < end) & (ends > start)].mean(dim=1).numpy())
    return np.array(vectors)
