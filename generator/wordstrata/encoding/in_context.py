"""A vocabulary through a model: every wanted word of a sentence, in all layers, from one pass."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wordstrata.core.progress import step
from wordstrata.encoding.context_records import Context, ContextSums, example_layer
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.passengers import Passengers
from wordstrata.encoding.tokens import Tokeniser, positions_of
from wordstrata.encoding.windows import Window, cut_windows

_EXAMPLES_OF_A_WORD = 8


class _Use(NamedTuple):
    row: int
    sentence: int
    start: int
    end: int
    share: float
    """Of its sentence's one vote for this word."""
    turn: int
    """How many earlier sentences hold the word."""


def sum_contexts(
    encoder: Encoder,
    contexts: Sequence[Context],
    words: int,
    budget: int,
    passengers: Passengers | None,
) -> ContextSums:
    """Encode the first `contexts` that fit in `budget` tokens, and sum each word's vectors."""
    windows, uses, sentences = _plan(encoder, contexts, budget)
    depth, tokens = encoder.model.depth, sum(len(window.ids) for window in windows)
    if passengers:
        passengers.board(encoder, windows)
    sums = np.zeros((2, words, depth + 1, 0), np.float32)
    examples = {}
    with step(f"Reading words in context with {encoder.model.label}", len(uses)) as advance:
        for batch in encoder.token_states(windows, range(depth + 1)):
            for number, states in batch.items():
                if passengers and number < 0:
                    passengers.arrive(number, states.mean(axis=0))
                    continue
                use, vectors = uses[number], states.mean(axis=0)
                if not sums.size:
                    sums = np.zeros((2, words, *vectors.shape), np.float32)
                sums[use.turn % 2, use.row] += use.share * vectors
                if use.turn < _EXAMPLES_OF_A_WORD:
                    examples[use[:4]] = vectors[example_layer(depth)].copy()
            advance(sum(number >= 0 for number in batch))
    counts = np.zeros((2, words), np.int64)
    for row, turn in {(use.row, use.turn) for use in uses}:
        counts[turn % 2, row] += 1
    kept = sorted(examples)
    return ContextSums(
        sums,
        counts,
        sentences,
        tokens,
        np.array(kept, np.int32).reshape(-1, 4),
        np.array([examples[use] for use in kept], np.float32),
    )


def _plan(
    encoder: Encoder, contexts: Sequence[Context], budget: int
) -> tuple[list[Window], list[_Use], int]:
    """Return the windows to run, the uses that their targets number, and the sentences' count."""
    tokeniser, turns = Tokeniser(encoder.tokenizer), Counter[int]()
    windows: list[Window] = []
    uses: list[_Use] = []
    sentences = 0
    for sentence, context in enumerate(contexts):
        parts = list(_parts(encoder, tokeniser, context))
        cut = [it for ids, targets in parts for it in cut_windows(ids, targets, encoder.frame)]
        if (budget := budget - sum(len(window.ids) for window in cut)) < 0:
            break
        repeats = Counter(context.uses[at][0] for window in cut for at in window.targets)
        for window in cut:
            windows.append(Window(window.ids))
            for at, positions in window.targets.items():
                row, start, end = context.uses[at]
                windows[-1].targets[len(uses)] = positions
                uses.append(_Use(row, sentence, start, end, 1 / repeats[row], turns[row]))
        turns.update(repeats.keys())
        sentences += bool(cut)
    return windows, uses, sentences


def _parts(
    encoder: Encoder, tokeniser: Tokeniser, context: Context
) -> Iterator[tuple[list[int], dict[int, list[int]]]]:
    """Yield runs of a text's tokens that fit the model, with the uses that lie whole in each."""
    tokens, room = tokeniser.split(context.text), encoder.frame.room
    ids, unknown = [token.id for token in tokens], encoder.tokenizer.unk_token_id
    targets = [positions_of(tokens, start, end) for _, start, end in context.uses]
    for first in range(0, len(ids), room):
        yield (
            ids[first : first + room],
            {
                at: [position - first for position in positions]
                for at, positions in enumerate(targets)
                if positions
                and first <= positions[0] <= positions[-1] < first + room
                and all(ids[position] != unknown for position in positions)
            },
        )
