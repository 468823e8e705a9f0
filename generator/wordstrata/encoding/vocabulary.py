"""The steps of building a vocabulary's vectors that need a loaded model or its tokenizer.

A word's vector is its mean over many sentences. `choose_uses` decides which uses fit the token
budget, and `RunningSums` adds up their vectors. `spaces/model_vectors.py` drives both.
"""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wordstrata.compute.cache import Arrays
from wordstrata.compute.packing import packed
from wordstrata.compute.processor import has_fast_eight_bit_products
from wordstrata.core.errors import UserError
from wordstrata.encoding.passes import Request
from wordstrata.encoding.studies import Vectors
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.vocabulary_contexts import Context, example_layer
from wordstrata.encoding.windows import Window, overlapping_windows, single_target_window

if TYPE_CHECKING:
    from wordstrata.encoding.encoder import Encoder

ALONE = -1
"""The sentence number of a word that is given to the model with no context."""
_EXAMPLES_OF_A_WORD = 8
# In standard deviations over tokens. BERT's worst layer has 0.12, which moves WordSim by 0.005.
_MOST_ROUNDING_ERROR = 0.2
# The rounded copy of the weights takes a quarter more memory, which a large model cannot spare.
_MOST_BYTES_TO_ROUND = 4e9


class VocabularyUse(NamedTuple):
    """One occurrence of a vocabulary word in one of the chosen sentences."""

    row: int
    """The word's position in the vocabulary."""
    sentence: int
    """The sentence's position among the contexts, or `ALONE`."""
    start: int
    end: int
    repeats: int
    """How often the word occurs in this sentence. These uses together count as one sentence."""
    turn: int
    """How many earlier sentences have the word. Even and odd turns form two halves of the text."""


def choose_uses(
    encoder: "Encoder", contexts: Sequence[Context], budget: int, required: dict[int, str]
) -> Arrays:
    """Decide which uses of a vocabulary's words to encode, using only the model's tokenizer.

    The first `contexts` that fit in `budget` tokens are taken. `required` maps rows to words that
    must get a vector, and such a word is encoded alone if none of those contexts has it. Uses that
    contain the unknown token are left out, since different words would get the same vector.

    Returns `uses`, with a column for each field of `VocabularyUse`, and `size`, which has the
    numbers of sentences and tokens.
    """
    tokeniser, turns, uses = Tokeniser(encoder.tokenizer), Counter[int](), []
    sentences = tokens = 0
    for sentence, context in enumerate(contexts):
        ids, targets, unknown = tokeniser.locate(context.text, (use[1:] for use in context.uses))
        known = {number: targets[number] for number in targets if number not in unknown}
        cost = sum(len(window.ids) for window in overlapping_windows(ids, known, encoder.frame))
        if tokens + cost > budget:
            break
        repeats = Counter(context.uses[number][0] for number in known)
        for row, start, end in (context.uses[number] for number in known):
            uses.append(VocabularyUse(row, sentence, start, end, repeats[row], turns[row]))
        turns.update(repeats.keys())
        sentences, tokens = sentences + bool(known), tokens + cost
    for row, word in required.items():
        spelt = () if turns[row] else tokeniser.lone_word(word)
        if 0 < len(spelt) <= encoder.frame.room and encoder.tokenizer.unk_token_id not in spelt:
            uses.append(VocabularyUse(row, ALONE, 0, len(word), 1, 0))
    table = np.array(uses, np.int32).reshape(-1, len(VocabularyUse._fields))
    return {"uses": table, "size": np.array([sentences, tokens])}


def try_eight_bits(encoder: "Encoder", contexts: Sequence[Context]) -> Arrays:
    """Return as `is_usable` whether 8-bit products are fast here, and accurate on `contexts`."""
    is_fast = encoder.device.type == "cpu" and has_fast_eight_bit_products()
    if not is_fast or encoder.weight_bytes > _MOST_BYTES_TO_ROUND:
        return {"is_usable": np.array(False)}
    tokeniser, windows, count = Tokeniser(encoder.tokenizer), list[Window](), 0
    for text, uses in contexts:
        ids, targets, _ = tokeniser.locate(text, (use[1:] for use in uses), count)
        windows += overlapping_windows(ids, targets, encoder.frame)
        count += len(uses)

    def states(eight_bit: bool) -> Vectors:
        batches = encoder.token_states(windows, range(encoder.model.depth + 1), eight_bit)
        return np.concatenate([tokens for batch in batches for tokens in batch.values()])

    try:
        exact, rounded = states(eight_bit=False), states(eight_bit=True)
    except (UserError, ValueError):  # This torch lacks the operation, or there are no tokens.
        return {"is_usable": np.array(False)}
    variances = exact.var(axis=0, dtype=np.float64)
    variances += 1e-4 * np.median(variances, axis=1, keepdims=True) + 1e-30
    error = np.sqrt(((rounded - exact) ** 2 / variances).mean(axis=(0, 2))).max()
    # With no error at all, the network has no layer that can use 8 bits.
    return {"is_usable": np.array(0 < error <= _MOST_ROUNDING_ERROR)}


class RunningSums:
    """Sums each vocabulary word's vectors over one chunk of sentences (a `passes.Collector`).

    A request's note has a `VocabularyUse` for each of its spans.
    """

    def __init__(self, encoder: "Encoder", requests: list[Request]) -> None:
        tokeniser, frame = Tokeniser(encoder.tokenizer), encoder.frame
        self.windows: list[Window] = []
        self._uses: list[VocabularyUse] = []
        self._example_layer = example_layer(encoder.model.depth)
        self.sums: dict[tuple[int, int], Vectors] = {}
        """(layers, dimensions) sums, by the half of the text (0 or 1) and the word's row."""
        self.examples: dict[tuple[int, ...], Vectors] = {}
        """(dimensions,) vectors of each word's first few uses, by row, sentence, start and end."""
        for text, spans, uses in requests:
            if uses[0].sentence == ALONE:
                word = tokeniser.lone_word(text)
                self.windows += [
                    single_target_window(
                        word, frame.prefix, frame.suffix, len(self._uses), len(word)
                    )
                ]
            else:
                ids, targets, _ = tokeniser.locate(text, spans, len(self._uses))
                self.windows += overlapping_windows(ids, targets, frame)
            self._uses += uses

    def add(self, target: int, vectors: Vectors) -> None:
        """Add one use's (layers, dimensions) vectors to the sum of its word."""
        use = self._uses[target]
        if use.sentence != ALONE and use.turn < _EXAMPLES_OF_A_WORD:
            self.examples[use[:4]] = vectors[self._example_layer].copy()
        add_to(self.sums, (use.turn % 2, use.row), vectors / np.float32(use.repeats))


def add_to(sums: dict[tuple[int, int], Vectors], key: tuple[int, int], vectors: Vectors) -> None:
    """Add `vectors` to `sums[key]` in place. A key's first array becomes the sum, uncopied."""
    if key in sums:
        sums[key] += vectors
    else:
        sums[key] = vectors


def whole_word_tokens(encoder: "Encoder", count: int) -> Arrays:
    """Return, as packed `words`, the first `count` tokens that are whole lower-case words.

    Tokenizers list frequent tokens early, so these make a vocabulary when there is no text.
    """
    tokenizer = encoder.tokenizer
    words: dict[str, None] = {}
    for token in sorted(tokenizer.get_vocab().values()):
        word = tokenizer.decode([token]).strip()
        is_word = len(word) > 2 and word.isalpha() and word == word.lower()
        if is_word and tokenizer(f" {word}", add_special_tokens=False)["input_ids"] == [token]:
            words[word] = None
            if len(words) == count:
                break
    return {"words": packed(list(words))}
