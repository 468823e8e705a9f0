"""Prepares and encodes the inputs of the radar charts: words with no context, and token samples.

The samples, of the vocabulary or of running text, give the statistics of each dimension. As in the
radar-chart paper, a word on its own gets no special tokens, apart from a causal model's start
token.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wordstrata.compute.cache import Arrays
from wordstrata.compute.packing import packed
from wordstrata.core.errors import UserError
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.windows import Window, single_target_window

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder


def vocabulary_windows(encoder: "Encoder", size: int | None, seed: int) -> list[Window]:
    """Return a one-token window for each of `size` random tokens of the tokenizer's vocabulary.

    Special tokens are left out. A `size` of None takes all the others.
    """
    tokenizer = encoder.tokenizer
    ids = sorted(set(tokenizer.get_vocab().values()) - set(tokenizer.all_special_ids))
    chosen = np.random.default_rng(seed).permutation(ids)[:size].tolist()
    return [_alone(encoder, [token], number) for number, token in enumerate(chosen)]


def text_windows(
    encoder: "Encoder", texts: Sequence[str], size: int | None, seed: int
) -> list[Window]:
    """Return windows of shuffled `texts` whose targets add up to at most `size` tokens.

    Each window has one target, which covers its tokens. A `size` of None takes all the text.
    """
    tokeniser, frame = Tokeniser(encoder.tokenizer), encoder.frame
    windows: list[Window] = []
    count = 0
    for number in np.random.default_rng(seed).permutation(len(texts)):
        ids = [token.id for token in tokeniser.split(texts[number])]
        for first in range(0, len(ids), frame.room):
            part = ids[first : first + frame.room]
            wanted = len(part) if size is None else min(len(part), size - count)
            windows.append(
                single_target_window(part, frame.prefix, frame.suffix, len(windows), wanted)
            )
            count += wanted
            if count == size:
                return windows
    return windows


def encode_lone_words(encoder: "Encoder", words: Sequence[str]) -> Arrays:
    """Encode each word with no context, and return arrays that can be cached.

    `mean` is the mean over the word's tokens, and `first` is the vector of its first token fed
    alone. Both are (words, layers, dimensions). `pieces` has each word's tokens as packed JSON, and
    `is_unknown` marks the words that contain the unknown token.
    """
    tokenizer = encoder.tokenizer
    spellings = list(map(Tokeniser(tokenizer).lone_word, words))
    for word, ids in zip(words, spellings, strict=True):
        if not 0 < len(ids) <= encoder.frame.room:
            raise UserError(
                f"The radar word {word[:40]!r} has {len(ids)} tokens under {encoder.model.name}, "
                f"which takes 1 to {encoder.frame.room}. Correct it in the config, or remove it."
            )
    # A word of one token is run once, so that its two vectors are identical.
    sequences = sorted({part for ids in spellings for part in (ids, ids[:1])})
    windows = [_alone(encoder, ids, number) for number, ids in enumerate(sequences)]
    means = {
        sequences[number]: states.mean(axis=0)
        for batch in encoder.token_states(windows, range(encoder.model.depth + 1))
        for number, states in batch.items()
    }
    pieces = [[tokenizer.decode([token]).strip() for token in ids] for ids in spellings]
    return {
        "pieces": packed(pieces),
        "is_unknown": np.array([tokenizer.unk_token_id in ids for ids in spellings]),
        "first": np.array([means[ids[:1]] for ids in spellings]),
        "mean": np.array([means[ids] for ids in spellings]),
    }


def _alone(encoder: "Encoder", ids: Sequence[int], number: int) -> Window:
    """Return a window of just these tokens, after the start token if the model is causal."""
    prefix = encoder.frame.prefix if encoder.frame.causal else ()
    return single_target_window(ids, prefix, (), number, len(ids))
