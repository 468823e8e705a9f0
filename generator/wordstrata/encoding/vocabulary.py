"""A vocabulary through a model: each word alone, between the model's special tokens."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.free_text import framed
from wordstrata.encoding.model import Model
from wordstrata.encoding.tokenizer_loading import load_tokenizer
from wordstrata.encoding.tokens import Tokeniser, positions_of


def encode_vocabulary(
    encoder: Encoder, words: Sequence[str], layers: Sequence[int]
) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """Yield each word's position and its (layers, dimensions) mean over tokens, in no set order.

    Words that the model cannot spell are left out: they would all get one vector.
    """
    tokeniser, frame = Tokeniser(encoder.tokenizer), encoder.frame
    windows = []
    for number, word in enumerate(words):
        # With no space before it, byte-level tokenizers spell a word as the end of another.
        text = f" {word.replace('_', ' ').strip() or word}"
        tokens = tokeniser.split(text)
        ids = [tokens[position].id for position in positions_of(tokens, 1, len(text))]
        if 0 < len(ids) <= frame.room and encoder.tokenizer.unk_token_id not in ids:
            windows.append(framed(ids, frame.prefix, frame.suffix, number, len(ids)))
    for batch in encoder.token_states(windows, layers):
        for number, states in batch.items():
            yield number, states.mean(axis=0)


def whole_word_tokens(model: Model, count: int) -> list[str]:
    """Return the first `count` tokens that are lower-case words. Frequent ones come early."""
    tokenizer = load_tokenizer(model)
    words: dict[str, None] = {}
    for token in sorted(tokenizer.get_vocab().values()):
        word = tokenizer.decode([token]).strip()
        is_word = len(word) > 2 and word.isalpha() and word == word.lower()
        if is_word and tokenizer(f" {word}", add_special_tokens=False)["input_ids"] == [token]:
            words[word] = None
            if len(words) == count:
                break
    return list(words)
