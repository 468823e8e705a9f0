"""Reads and corrects CoNLL-style columns: a token on each line, and a blank line after a sentence.

CoNLL-2003 and most named-entity corpora look like this. The columns usually have no names, so they
come from `corpus.fields` or are guessed. CoNLL-U has its own reader, `conllu`.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from typing import ClassVar

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.coha_marks import TextMarks
from wordstrata.sources.readers.column_styles import (
    UNNAMED,
    Style,
    as_prefixed,
    as_written,
    style_of,
)
from wordstrata.sources.readers.fields import id_prefix, note_guess, stated_fields, unnamed_document
from wordstrata.sources.readers.headerless import table_fields
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.token_edits import token_changes
from wordstrata.sources.readers.tokens import TokenSentence, read_tokens
from wordstrata.sources.spans import Span

_Rows = list[tuple[int, list[str]]]
"""One sentence, as the line number and cells of each token."""

_DECLARATION = "# global.columns"
_SENTENCES_SAMPLED = 300
# CoNLL-2003's mark, CoNLL-2012's, and the comments that other files borrow from CoNLL-U.
_OPENING = re.compile(
    r"-DOCSTART-|#begin document \(?([^\t);]*)"
    r"|# *(?:newdoc\s*$|(?:newdoc|doc|document)[ _]id *= *([^\t]*))"
)


def has_usual_ending(source: SourceFile) -> bool:
    """Whether a file's extension, such as .conll or .iob, is typical of this format."""
    return bool(re.search(r"[._](conll\w*|iob2?|bio|bioes|bmes)$", source.base_name.lower()))


def recognises(head: str, source: SourceFile, reading: Reading) -> bool:
    """Whether the start of a file looks like columns of tokens and tags."""
    if table_fields(reading):
        return False
    if reading.settings.fields or head.startswith((_DECLARATION, "-DOCSTART-")):
        return True
    sentences = list(_sentences(head.splitlines()[:300]))
    rows = [cells for sentence in sentences for _, cells in sentence][:-1]
    if has_usual_ending(source):
        return bool(sentences)
    rows = [row[::-1] for row in rows] if _has_tag_first(rows) else rows
    tagged = sum(any(cell == "O" or bio.is_span_tag(cell) for cell in row[1:]) for row in rows)
    if tagged > 0.9 * len(rows) and any(bio.is_span_tag(cell) for row in rows for cell in row[1:]):
        return True
    # A tag has few values, and is written without spaces.
    regular = (
        len(rows) > 3
        and len(sentences) < len(rows) / 2
        and {len(row) for row in rows} <= {len(rows[0])} - {1}
    )
    is_tag = regular and any(
        len(set(column)) <= len(rows) * 0.7 for column in list(zip(*rows, strict=True))[1:]
    )
    spaced = sum(" " in "".join(row) for row in rows)
    return bool(is_tag and (len(sentences) > 1 or "\t" in head) and spaced <= len(rows) / 4)


def _has_tag_first(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows have two columns, with the BIO tag before the token."""
    return all(len(row) == 2 for row in rows) and bio.are_span_tags(row[0] for row in rows)


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a file."""
    return read_tokens(reading.text(source), _parse, reading)


@dataclass
class _Characters(TokenSentence):
    """A sentence with one character on each line, as is usual for Chinese.

    An empty form is a space.
    """

    by_character: ClassVar[bool] = True

    def layout(self) -> tuple[str, list[Span]]:
        """Return the characters joined with no spaces, and each one's span."""
        forms = [token["form"] or " " for token in self.tokens]
        return "".join(forms), list(pairwise(accumulate(map(len, forms), initial=0)))


def _survey(file: TextFile, reading: Reading) -> tuple[list[str], dict[str, Style], bool]:
    """Inspect a file's first sentences, to learn how to parse it.

    Return the columns' names, the style of each column that marks spans in an unusual way, and
    whether each token is a single character.
    """
    sample = list(islice(_sentences(file.lines()), _SENTENCES_SAMPLED))
    fields = _fields(file, sample, reading) if sample else ["form"]
    rows = [cells for sentence in sample for _, cells in sentence if len(cells) == len(fields)]
    columns = dict(zip(fields, zip(*rows, strict=True), strict=False))
    forms = columns.pop("form", ())
    styles = {name: style for name in columns if name != "_" and (style := style_of(columns[name]))}
    for name in (name for name in styles if styles[name] == "brackets"):
        reading.notices.add(f"Ignored: the column {name!r}, which holds brackets", file.place())
    # Some words are one character too, but never so many in a row.
    is_single = sum(len(form) <= 1 for form in forms) > 0.9 * len(forms)
    return fields, styles, is_single and not all(form.isascii() and form for form in forms)


def _parse(file: TextFile, reading: Reading) -> Iterator[TokenSentence]:
    """Yield a file's sentences, and reject any with a line that has too many or too few cells."""
    fields, styles, by_character = _survey(file, reading)
    marks, kind = TextMarks(), _Characters if by_character else TokenSentence
    openings = deque(_document_openings(file))
    for number, rows in enumerate(_sentences(file.lines()), 1):
        while openings and openings[0][0] < rows[0][0]:
            marks.document = openings.popleft()[1]
        if wrong := next((row for row in rows if len(row[1]) != len(fields)), None):
            detail = f"it has {len(wrong[1])} columns, not the {len(fields)} expected."
            detail += " Repair it, or set corpus.format if the file is not a list of tokens."
            reading.reject(file.source, wrong[0], "a sentence with a faulty line", detail)
            continue
        tokens = [dict(zip(fields, cells, strict=True)) for _, cells in rows]
        for name, style in styles.items():
            for token in tokens:
                token[name] = as_prefixed(token[name], style)
        for part in marks.parts([token["form"] for token in tokens]):
            yield kind(
                id_prefix(file, number),
                [line for line, _ in rows[part]],
                tokens[part],
                marked_document=marks.document,
                skipped=part.start,
            )


def _document_openings(file: TextFile) -> Iterator[tuple[int, str]]:
    """Yield the line number and the document's name for each line that starts a document."""
    marks = ((line, _OPENING.match(text)) for line, text in enumerate(file.lines(), 1))
    for number, (line, mark) in enumerate(((line, mark) for line, mark in marks if mark), 1):
        yield line, (mark[1] or mark[2] or "").strip() or unnamed_document(file, number)


def _sentences(lines: Iterable[str]) -> Iterator[_Rows]:
    """Split lines into sentences of cells, without comments and document marks."""
    sentence: _Rows = []
    for number, line in enumerate(lines, 1):
        # "#" can be a token too, but then it is followed by a tab or by a tag in capitals.
        is_comment = not sentence and re.match(r"#(?!\S* [A-Z#][A-Z#$-]*( |\s*$))[^\t]*$", line)
        is_comment = is_comment or (not sentence and re.match(r"# id \S+\t\w+=", line))
        if not line.strip() or line.startswith("-DOCSTART-"):
            if sentence:
                yield sentence
            sentence = []
        elif not is_comment:
            cells = _pieces(line.strip(" \r\n"))[::2]
            if cells[0] == "1" and len(sentence) == 1 and sentence[0][1][0] == "#":
                is_other = len(sentence[0][1]) != len(cells)
                sentence = [] if is_other else sentence  # GermEval's comments hold tabs.
            is_space = len(cells) == 1 and line.startswith("  ")
            sentence.append((number, ["", *cells] if is_space else cells))
    if sentence:
        yield sentence


def _pieces(content: str) -> list[str]:
    """Split a line into cells and separators, in turn, so that joining them restores the line."""
    return re.split(r"( *\t *)" if "\t" in content else "( +)", content)


def _fields(file: TextFile, sample: list[_Rows], reading: Reading) -> list[str]:
    """Return the columns' names: from the config, from the file's declaration, or guessed."""
    first_line = next(file.lines())
    declared = first_line.partition("=")[2].split() if first_line.startswith(_DECLARATION) else []
    if fields := stated_fields(file, reading, declared):
        return fields
    rows = sample[0]
    firsts = [cells[0] for _, cells in rows]
    numbered = any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))
    fields = ["id", "form"] if numbered else ["form"]
    if _has_tag_first([cells for sentence in sample for _, cells in sentence]):
        fields = ["column1", "form"]
    elif rows[1:] and [cells[2:3] for _, cells in rows] == [[str(n)] for n in range(len(rows))]:
        fields = ["document", "_", "id", "form"] if len(set(firsts)) == 1 else fields  # CoNLL-2012.
    fields += [f"column{number}" for number in range(len(fields) + 1, len(rows[0][1]) + 1)]
    note_guess(fields, file, reading)
    return fields


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return the file's text with corrected tags. Edits that it cannot hold are declined."""
    lines = list(file.lines())
    fields, styles, _ = _survey(file, reading.quiet())

    def objection(sentence: TokenSentence, at: int, edit: Edit) -> str | None:
        if edit.tag not in fields:
            return f"its file has no column {edit.tag!r}"
        is_named = bio.split_extent(edit.label)[0] not in (UNNAMED, "O")
        if styles.get(edit.tag) in ("bare", "brackets") and is_named:
            return f"the column {edit.tag!r} marks spans with no label"
        parting = r"[\t\r\n]" if "\t" in lines[sentence.lines[at] - 1] else r"\s"
        return (
            "the label holds white space, which separates the file's columns"
            if re.search(parting, edit.label)
            else None
        )

    for change in token_changes(file, _parse, edits, reading, editing, objection):
        content = lines[change.line].strip(" \r\n")
        pieces = _pieces(content)
        # From the end, since a space as a token is not among the pieces.
        from_end = len(fields) - fields.index(change.tag)
        pieces[1 - 2 * from_end] = as_written(change.value, styles.get(change.tag))
        lines[change.line] = lines[change.line].replace(content, "".join(pieces), 1)
    return "".join(lines)


READER = Reader(
    name="CoNLL-style columns", recognises=recognises, read=read, correct=correct, tokenised=True
)
