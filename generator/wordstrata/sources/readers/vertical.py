"""Reads and corrects vertical text, in which each line is a token with its tags or an XML tag.

Corpus Workbench (CWB), Sketch Engine and TreeTagger use this format. Elements such as <s> and <doc>
mark sentences and documents, and their attributes become tags of the tokens inside them.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice

from wordstrata.core.records import LABEL_SEPARATOR, split_labels
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile, preview
from wordstrata.sources.readers.coha_marks import TextMarks
from wordstrata.sources.readers.fields import (
    guessed_fields,
    id_prefix,
    note_guess,
    stated_fields,
    unnamed_document,
    without_word_class,
)
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.token_edits import token_changes
from wordstrata.sources.readers.tokens import STOPS, TokenSentence, read_tokens
from wordstrata.sources.spans import Span

_MARKUP = re.compile(
    r"""\s*<(?:[?!].*|(/?)([^\W\d][\w.:-]*)(\s(?:"[^"]*"|'[^']*'|[^<>"'])*?)?(/?))>\s*$"""
)
_ATTRIBUTE = re.compile(r"""([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))""")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});")
_DECLARATION = re.compile(r"<!-- *#vrt positional-attributes:(.*?)-->")
_DOCUMENTS, _SENTENCES = ("doc", "text"), ("s", "sentence")
_BLOCKS = (*_DOCUMENTS, *_SENTENCES, "p", "paragraph", "u", "head", "div")
_NO_LEMMA = ("<unknown>", "@card@", "@ord@")  # TreeTagger's stand-ins.


@dataclass
class _VerticalSentence(TokenSentence):
    """One sentence of vertical text, with the attributes of the XML elements around its tokens."""

    glued: set[int] | None = None
    """The indices of the tokens with no space before them, if the file marks those with <g/>."""
    attributes: list[dict[str, str]] = field(default_factory=list)
    """For each token, the attributes of the elements that enclose it."""

    def lemma(self, at: int) -> str | None:
        """Return a token's lemma from its column `lemma` or `lempos`, or None."""
        lemma = super().lemma(at) or without_word_class(self.tokens[at].get("lempos", ""))
        return lemma if lemma and lemma not in _NO_LEMMA else None

    def tags(self, at: int) -> dict[str, str]:
        """Return a token's columns, and the attributes of the elements that enclose it."""
        tags = {name: cell for name, cell in super().tags(at).items() if name != "lempos"}
        tags |= {"lemma": lemma} if (lemma := self.lemma(at)) else {}
        return tags | {name: v for name, v in self.attributes[at].items() if name not in tags}

    def layout(self) -> tuple[str, list[Span]]:
        """Return the sentence as text, spaced as any <g/> marks say, and each token's span."""
        if self.glued is None:
            return super().layout()
        text, spans = "", []
        for at, token in enumerate(self.tokens):
            text += " " * (at > 0 and at not in self.glued) + token["form"]
            spans.append((len(text) - len(token["form"]), len(text)))
        return text, spans


def recognises(head: str, source: SourceFile, _: Reading) -> bool:
    """Whether a file is vertical text, going by its extension or its first lines."""
    lines = [line for line in head.splitlines()[:500] if line.strip()]
    tokens = [line.strip() for line in lines if not _MARKUP.match(line)]
    if source.base_name.lower().endswith((".vrt", ".vert")):
        return bool(lines)
    if _is_tagger_output(head.strip().splitlines()[:500]):
        return True
    is_delimited = any(line.strip() == "</s>" for line in lines)
    plausible = sum("\t" in line or not re.search(r"\s|<\w", line) for line in tokens)
    is_marked_up = bool(tokens) and (is_delimited or bool(_MARKUP.match(lines[0])))
    return is_marked_up and plausible > 0.9 * len(tokens) and len(tokens) > len(lines) / 4


def _is_tagger_output(lines: list[str]) -> bool:
    """Whether lines are tagged tokens with no break between sentences, as from TreeTagger."""
    rows = [line.split("\t") for line in lines]
    return (
        any(row[0] in STOPS for row in rows[1:-2])
        and {len(row) for row in rows[:-1]} == {len(rows[0])} - {1}
        and sum(" " in line.strip() for line in lines) < len(lines) / 4
        and not {"text", "token", "word", "form"} & {cell.lower() for cell in rows[0]}
    )


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a file."""
    return read_tokens(reading.text(source), _parse, reading)


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def _cells(line: str) -> list[str]:
    """Split a token's line into cells, with XML entities decoded and a set |a|b| written as a;b."""
    form, *rest = (_unescaped(cell.strip(" ")) for cell in line.rstrip("\r\n").split("\t"))
    return [
        form,
        *(
            cell.strip("|").replace("|", LABEL_SEPARATOR) if _is_set(cell) else cell
            for cell in rest
        ),
    ]


def _is_set(cell: str) -> bool:
    """Whether a cell is one of CWB's feature sets, such as |a|b|."""
    return cell[:1] == "|" == cell[-1:]


def _fields(file: TextFile, reading: Reading) -> list[str]:
    """Return the columns' names: from the config, from the file's declaration, or guessed."""
    declared = found[1].split() if (found := _DECLARATION.search(preview(file.source))) else []
    if fields := stated_fields(file, reading, [name.rstrip("/") for name in declared]):
        return fields
    tokens = (line for line in file.lines() if line.strip() and not _MARKUP.match(line))
    rows = [_cells(line) for line in islice(tokens, 2000)] or [[""]]
    ((width, _),) = Counter(map(len, rows)).most_common(1)
    fields = guessed_fields([row for row in rows if len(row) == width])
    note_guess(fields, file, reading)
    return fields


def _attributes(element: str, written: str) -> dict[str, str]:
    """Return an XML element's attributes as tags.

    A document's attributes keep their names, and its id becomes `document`. Those of other elements
    are prefixed, as in `s_type`, and their ids are dropped.
    """
    found = {name: _unescaped("".join(v)).strip() for name, *v in _ATTRIBUTE.findall(written)}
    if element in _DOCUMENTS:
        return {"document" if name == "id" else name: v for name, v in found.items() if v}
    return {f"{element}_{name}": v for name, v in found.items() if v and name not in ("id", "n")}


def _parse(file: TextFile, reading: Reading) -> Iterator[TokenSentence]:
    """Yield a file's sentences, and reject any with a line that has too many or too few cells."""
    fields = _fields(file, reading)
    has_glue = any(re.match(r"\s*<g */>", line) for line in file.lines())
    marks, form = TextMarks(), fields.index("form")
    for number, rows in enumerate(_sentences(file), 1):
        if wrong := next((r for r in rows if len(r.cells) != len(fields) or not r.cells[0]), None):
            detail = f"it is neither an XML tag nor a token with {len(fields)} columns."
            detail += " Repair it, or set corpus.format if the file is not vertical text."
            reading.reject(file.source, wrong.line, "a sentence with a faulty line", detail)
            continue
        for part in marks.parts([row.cells[form] for row in rows]):
            words = rows[part]
            yield _VerticalSentence(
                id_prefix(file, number),
                [row.line for row in words],
                [dict(zip(fields, row.cells, strict=True)) for row in words],
                {at for at, row in enumerate(words) if row.is_glued} if has_glue else None,
                [row.attributes for row in words],
                marked_document=marks.document,
                skipped=part.start,
            )


@dataclass(frozen=True)
class _Row:
    """One token's line, with whether <g/> precedes it and the attributes of enclosing elements."""

    line: int
    cells: list[str]
    is_glued: bool
    attributes: dict[str, str]


def _sentences(file: TextFile) -> Iterator[list[_Row]]:
    """Yield the tokens of each sentence.

    A sentence is normally an <s> element. Outside those, a sentence ends at a full stop, a blank
    line, or the edge of an element such as <p>.
    """
    rows: list[_Row] = []
    around: dict[str, dict[str, str]] = {}
    attributes: dict[str, str] = {}
    is_glued, documents = False, count(1)
    for number, line in enumerate(file.lines(), 1):
        is_inside = any(name in around for name in _SENTENCES)
        if markup := _MARKUP.match(line):
            closes, name, written, is_empty = markup.groups("")
            is_glued |= name == "g"
            if closes:
                around.pop(name, None)
            elif name and not is_empty:
                around[name] = _attributes(name, written)
                is_inner = any(other in around for other in _DOCUMENTS if other != name)
                if name in _DOCUMENTS and not is_inner:
                    around[name].setdefault("document", unnamed_document(file, next(documents)))
            attributes = {tag: v for each in around.values() for tag, v in each.items()}
            ends = name in _BLOCKS and not is_empty
        elif line.strip():
            rows.append(_Row(number, _cells(line), is_glued, attributes))
            is_glued, ends = False, not is_inside and rows[-1].cells[0] in STOPS
        else:
            ends = not is_inside
        if ends and rows:
            yield rows
            rows = []
    if rows:
        yield rows


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return the file's text with corrected tags. Edits that it cannot hold are declined."""
    lines, fields = list(file.lines()), _fields(file, reading.quiet())

    def objection(sentence: TokenSentence, at: int, edit: Edit) -> str | None:
        if edit.tag not in fields:
            return f"its file has no column {edit.tag!r}"
        cells = lines[sentence.lines[at] - 1].rstrip("\r\n").split("\t")
        if "|" in edit.label and _is_set(cells[fields.index(edit.tag)]):
            return "the label holds |, which separates the labels of this column"
        return (
            "the label holds a tab or a line break" if re.search("[\t\r\n]", edit.label) else None
        )

    for change in token_changes(file, _parse, edits, reading, editing, objection):
        content = lines[change.line].rstrip("\r\n")
        cells = content.split("\t")
        column, value = fields.index(change.tag), change.value
        if _is_set(cells[column]):
            value = f"|{'|'.join(split_labels(value))}|"
        cells[column] = html.escape(value, quote=False)
        lines[change.line] = "\t".join(cells) + lines[change.line][len(content) :]
    return "".join(lines)


READER = Reader(
    name="vertical text", recognises=recognises, read=read, correct=correct, tokenised=True
)
