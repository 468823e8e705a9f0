"""Code for the formats that have many tagged tokens on one line: word/tag text and Penn brackets.

To correct a tag in such a file, its position on its line must be known. `InlineSentence` records
those positions, and `correct_inline` uses them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.reader import Edit, Editing, splice
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.token_edits import token_changes
from wordstrata.sources.readers.tokens import Parser, TokenSentence
from wordstrata.sources.spans import Span


@dataclass
class InlineSentence(TokenSentence):
    """A sentence that also knows where in the file each token's tags are written."""

    places: list[dict[str, Span]]
    """For each token, the (start, end) of each of its tags on its line."""

    def add(self, line: int, token: dict[str, str], places: dict[str, Span]) -> None:
        """Append a token, with its line number and the positions of its tags on that line."""
        # The Penn Treebank escapes the slash and the star.
        self.tokens.append(token | {"form": re.sub(r"\\([/*])", r"\1", token["form"])})
        self.lines.append(line)
        self.places.append(places)


def correct_inline(
    file: TextFile,
    parse: Parser,
    edits: Sequence[Edit],
    reading: Reading,
    editing: Editing,
    reserved: str,
) -> str:
    """Return the text of a file, which `parse` reads, with corrected tags.

    A label with a space or one of the format's `reserved` characters is declined.
    """

    def objection(sentence: TokenSentence, at: int, edit: Edit) -> str | None:
        if edit.tag not in sentence.tags(at):
            return f"its file has no tag {edit.tag!r}"
        is_unsafe = re.search(rf"[\s{re.escape(reserved)}]", edit.label)
        return (
            f"a tag in this format cannot hold a space or {' or '.join(reserved)}"
            if is_unsafe
            else None
        )

    lines = list(file.lines())
    splices: dict[int, list[tuple[int, int, str]]] = {}
    for change in token_changes(file, parse, edits, reading, editing, objection):
        assert isinstance(change.sentence, InlineSentence)
        start, end = change.sentence.places[change.at][change.tag]
        splices.setdefault(change.line, []).append((start, end, change.value))
    return "".join(splice(line, splices.get(at, ())) for at, line in enumerate(lines))
