"""Which of a text's tokens stand for a span of its characters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

_SPACE_MARKER = "▁"


@dataclass(frozen=True)
class Token:
    id: int
    piece: str
    start: int
    end: int


class Tokeniser:
    def __init__(self, tokenizer: Any) -> None:
        self._tokenizer = tokenizer
        self._special = set(tokenizer.all_special_tokens)
        self._unknown = tokenizer.unk_token_id

    def split(self, text: str) -> list[Token]:
        """Tokenise with no special tokens, neither around the text nor for spellings in it."""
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
        """Return a text's token ids, each span's positions, and the spans with an unknown token.

        Spans are numbered from `first`. One that has no tokens is left out.
        """
        tokens = self.split(text)
        ids = [token.id for token in tokens]
        found = enumerate((positions_of(tokens, *span) for span in spans), first)
        targets = {number: positions for number, positions in found if positions}
        unknown = {at for at, token_id in enumerate(ids) if token_id == self._unknown}
        return ids, targets, {number for number in targets if unknown.intersection(targets[number])}

    def lone_word(self, word: str) -> tuple[int, ...]:
        """Return the token ids of a word with no context, in which _ stands for a space."""
        # With no space before it, byte-level tokenizers spell a word as the end of another.
        text = f" {word.replace('_', ' ').strip() or word}"
        tokens = self.split(text)
        return tuple(tokens[position].id for position in positions_of(tokens, 1, len(text)))

    def remarks(self, text: str, start: int, end: int, target: list[Token]) -> list[str]:
        """Return the keys of `studies.REMARKS` that hold for a span with these tokens."""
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
    # A lone marker stands for the space before a word, but gets its first letter's offsets.
    if len(positions) > 1 and tokens[positions[0]].piece == _SPACE_MARKER:
        return positions[1:]
    return positions
