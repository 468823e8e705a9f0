"""Splits text into a model's tokens, and finds the tokens that cover a span of characters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

_SPACE_MARKER = "▁"


@dataclass(frozen=True)
class Token:
    """One token: its id, its spelling in the vocabulary, and its character span in the text."""

    id: int
    piece: str
    start: int
    end: int


class Tokeniser:
    """Wraps a Hugging Face tokenizer to give tokens with reliable character offsets."""

    def __init__(self, tokenizer: Any) -> None:
        self._tokenizer = tokenizer
        self._special = set(tokenizer.all_special_tokens)
        self._unknown = tokenizer.unk_token_id

    def split(self, text: str) -> list[Token]:
        """Return a text's tokens, with no special tokens. A literal "[SEP]" is ordinary text."""
        skip = self._deleted_at_start(text)
        encoding = self._tokenizer(
            text[skip:], add_special_tokens=False, return_offsets_mapping=True, verbose=False
        )
        tokens = []
        spans = [(start + skip, end + skip) for start, end in encoding["offset_mapping"]]
        ids, pieces = encoding["input_ids"], encoding.tokens()
        for token_id, piece, (start, end) in zip(ids, pieces, spans, strict=True):
            if piece in self._special and text[start:end] == piece:
                # SentencePiece has "</s>" in its ordinary vocabulary, so it must be spelled out.
                tokens += [
                    Token(self._tokenizer.convert_tokens_to_ids(letter), letter, at, at + 1)
                    for at, letter in enumerate(piece, start)
                ]
            else:
                tokens.append(Token(token_id, piece, start, end))
        return tokens

    def locate(
        self, text: str, spans: Iterable[tuple[int, int]], first: int = 0
    ) -> tuple[list[int], dict[int, list[int]], set[int]]:
        """Tokenise a text, and find the tokens of each character span.

        Returns the token ids, each span's token positions by its number, and the numbers of the
        spans that contain the unknown token. Spans are numbered from `first`, and one with no
        tokens is left out.
        """
        tokens = self.split(text)
        ids = [token.id for token in tokens]
        found = enumerate((positions_of(tokens, *span) for span in spans), first)
        targets = {number: positions for number, positions in found if positions}
        unknown = {at for at, token_id in enumerate(ids) if token_id == self._unknown}
        return ids, targets, {number for number in targets if unknown.intersection(targets[number])}

    def lone_word(self, word: str) -> tuple[int, ...]:
        """Return the token ids of a word with no context. A "_" in the word stands for a space."""
        # With no space before it, byte-level tokenizers spell a word as the end of another.
        text = f" {word.replace('_', ' ').strip() or word}"
        tokens = self.split(text)
        return tuple(tokens[position].id for position in positions_of(tokens, 1, len(text)))

    def remarks(self, text: str, start: int, end: int, target: list[Token]) -> list[str]:
        """Return the caveats (keys of `studies.REMARKS`) for a span whose tokens are `target`."""
        beside = text[target[0].start : start] + text[end : target[-1].end]
        holds = {
            "unknown": any(token.id == self._unknown for token in target),
            "shared": bool(beside.strip()),
        }
        return [remark for remark, is_true in holds.items() if is_true]

    def _deleted_at_start(self, text: str) -> int:
        """Count the leading characters that the normaliser deletes."""
        # SentencePiece's normaliser shifts every offset if it deletes a text's first character.
        normalizer = self._tokenizer.backend_tokenizer.normalizer
        for count, letter in enumerate(text):
            if not normalizer or letter.isprintable() or normalizer.normalize_str(letter):
                return count
        return 0


def positions_of(tokens: list[Token], start: int, end: int) -> list[int]:
    """Return the positions of the tokens that overlap the characters from `start` to `end`."""
    positions = [
        at
        for at, token in enumerate(tokens)
        if start < token.end and token.start < end and token.start < token.end and start < end
    ]
    # SentencePiece's lone "▁" stands for the space before a word, but has the first letter's
    # offsets.
    if len(positions) > 1 and tokens[positions[0]].piece == _SPACE_MARKER:
        return positions[1:]
    return positions
