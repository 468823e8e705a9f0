"""What the radar reads: words and tokens with no context, and samples of running text.

As in the radar paper, a lone word gets no special tokens, apart from a causal model's start token.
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
    """Return a window for each of `size` sampled ordinary tokens. None takes them all."""
    tokenizer = encoder.tokenizer
    ids = sorted(set(tokenizer.get_vocab().values()) - set(tokenizer.all_special_ids))
    chosen = np.random.default_rng(seed).permutation(ids)[:size].tolist()
    return [_alone(encoder, [token], number) for number, token in enumerate(chosen)]


def text_windows(
    encoder: "Encoder", texts: Sequence[str], size: int | None, seed: int
) -> list[Window]:
    """Return windows of texts in a seeded order, up to `size` tokens. None takes them all."""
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
    """Return the words' packed `pieces`, `is_unknown`, and their `first` and `mean` vectors.

    Both are (words, layers, dimensions): the first token fed alone, and the mean of all tokens.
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
    prefix = encoder.frame.prefix if encoder.frame.causal else ()
    return single_target_window(ids, prefix, (), number, len(ids))
