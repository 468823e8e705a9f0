"""What word/tag text and Penn brackets share: many tokens on a line, each beside its tags."""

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
    places: list[dict[str, Span]]
    """Where on its line each tag of each token stands."""

    def add(self, line: int, token: dict[str, str], places: dict[str, Span]) -> None:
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
    """Return the file's text with the edits made, unless a label holds a `reserved` character."""

    def objection(sentence: TokenSentence, at: int, edit: Edit) -> str | None:
        if edit.tag not in sentence.tags(at):
            return f"its file has no tag {edit.tag!r}"
        is_unsafe = re.search(rf"[\s{re.escape(reserved)}]", edit.label)
        return f"a tag there holds no space or {' or '.join(reserved)}" if is_unsafe else None

    lines = list(file.lines())
    splices: dict[int, list[tuple[int, int, str]]] = {}
    for change in token_changes(file, parse, edits, reading, editing, objection):
        assert isinstance(change.sentence, InlineSentence)
        start, end = change.sentence.places[change.at][change.tag]
        splices.setdefault(change.line, []).append((start, end, change.value))
    return "".join(splice(line, splices.get(at, ())) for at, line in enumerate(lines))
