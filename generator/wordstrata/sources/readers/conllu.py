"""Reads and corrects CoNLL-U, the format of the Universal Dependencies treebanks.

Its extensions CoNLL-U Plus, cupt (PARSEME's multiword expressions) and CoNLL-U-Lex are read too.
`conllu_sentence` rebuilds a sentence's text and tags, and `conllu_values` checks that a corrected
label is valid.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile, preview
from wordstrata.sources.readers.conllu_sentence import (
    COREFERENCE,
    EXPRESSIONS,
    TreebankSentence,
)
from wordstrata.sources.readers.conllu_values import Treebank
from wordstrata.sources.readers.fields import id_prefix, stated_fields, unnamed_document
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.token_edits import token_changes
from wordstrata.sources.readers.tokens import TokenSentence, read_tokens

COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")

_LEX_COLUMNS = ("smwe", "lexcat", "lexlemma", "ss", "ss2", "wmwe", "wcat", "wlemma", "lextag")
_DECLARATION = re.compile(r"\s*# *global\.columns *=([^\r\n]*)")
_NEW_DOCUMENT = ("newdoc", "newdoc id", "newdoc_id")
_DOCUMENT_ID = ("doc_id", "doc id", "docid", "document_id", "document id")
_MOST_IDS_REMEMBERED = 200_000
_TOKEN_ID = re.compile(r"\d{1,9}([-.]\d{1,9})?")
_FIRST_TOKEN = re.compile(
    r"^1(-\d+)?(\t[^\t\r\n]*){6}(?<![^\d_])(\t[^\t\r\n]*){3}\s*$", re.MULTILINE
)

_Rows = list[tuple[int, dict[str, str]]]


def recognises(head: str, _: SourceFile, reading: Reading) -> bool:
    """Whether the start of a file looks like CoNLL-U or one of its extensions."""
    first = _first_token(head)
    if named := [name.lower() for name in reading.settings.fields or _declared(head)]:
        is_treebank = not reading.settings.fields or re.search(r"^\d+-\d+\t", head, re.MULTILINE)
        return bool(is_treebank and named[0] == "id" and re.match(r"\d+(-\d+)?\t", first))
    if "\t" in first and first.strip().count("\t") < len(COLUMNS) - 2:
        return False  # Other columns, which borrow CoNLL-U's comments.
    is_lex = first.startswith("1") and _undeclared(head)[10:] and re.match(r"\s*#", head)
    return bool(_FIRST_TOKEN.match(first) or is_lex or re.match(r"\s*# *(sent_id|newdoc)", head))


def _first_token(head: str) -> str:
    """Return the first line that is neither empty nor a comment."""
    return next((line for line in head.splitlines() if line.strip() and line[0] != "#"), "")


def _declared(head: str) -> list[str]:
    """Return the column names in a `# global.columns` line, or [] if the file has none."""
    return found[1].split() if (found := _DECLARATION.match(head)) else []


def _undeclared(head: str) -> tuple[str, ...]:
    """Return the column names of a file that does not declare them, going by their number."""
    cells = _first_token(head).strip().split("\t")
    if len(cells) == len(COLUMNS) + 1 and re.fullmatch(r"[*_]|\d+:\S+", cells[-1]):
        return (*COLUMNS, EXPRESSIONS)
    is_lex = len(cells) == len(COLUMNS + _LEX_COLUMNS) and re.match("[OB_]", cells[-1])
    return COLUMNS + _LEX_COLUMNS if is_lex else COLUMNS


def _columns(file: TextFile, reading: Reading) -> tuple[Sequence[str], bool]:
    """Return the columns' names, and whether the file or the config states them."""
    head = preview(file.source)
    stated = stated_fields(file, reading, _declared(head))
    return stated or _undeclared(head), bool(stated)


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a treebank."""
    return read_tokens(reading.text(source), _parse, reading)


def _parse(file: TextFile, reading: Reading) -> Iterator[TokenSentence]:
    """Yield a file's sentences, each with its id, its document and its text."""
    columns, is_plus = _columns(file, reading)
    document, documents, uses = "", 0, Counter[str]()
    for number, (comments, rows) in enumerate(_blocks(file, columns), 1):
        if names := [comments[key] for key in _NEW_DOCUMENT if key in comments]:
            documents += 1
            document = names[-1] or unnamed_document(file, documents)
        elif not documents:
            document = next((comments[key] for key in _DOCUMENT_ID if key in comments), document)
        name = comments.get("sent_id") or f"{file.source.name}-{number}"
        if not is_plus and (name in uses or len(uses) < _MOST_IDS_REMEMBERED):
            uses[name] += 1
        if uses[name] > 1:
            name = f"{uses[name]}/{name}"
            message = "A sent_id is repeated in its file, so a number is put before the repeat"
            reading.notices.add(message, file.place(rows[0][0]))
        _note_unread(rows, file, reading)
        if words := [at for at, (_, row) in enumerate(rows) if row["id"].isdigit()]:
            yield TreebankSentence(
                # Files that name their columns were once read by `columns.READER`. Stored decisions
                # hold its ids, so those are kept.
                id_prefix(file, number) if is_plus else name,
                [rows[at][0] for at in words],
                [rows[at][1] for at in words],
                [row for _, row in rows],
                [str(at + 1) if is_plus else rows[at][1]["id"] for at in words],
                comments.get("text", ""),
                document,
                is_plus,
            )


def _note_unread(rows: _Rows, file: TextFile, reading: Reading) -> None:
    """Add notices for what is not read in a sentence: empty nodes, and coreference annotation."""
    for line, row in rows:
        if "." in row["id"]:
            lemma = row.get("lemma", "_")
            for _ in reading.matches(row["form"], None if lemma == "_" else lemma):
                reading.notices.add("Skipped: an empty node, which has no text", file.place(line))
        elif len(misc := row.get("misc", "")) > 1 and COREFERENCE.search(misc):
            reading.notices.add("Ignored: coreference brackets in MISC", file.place(line))


def _blocks(file: TextFile, columns: Sequence[str]) -> Iterator[tuple[dict[str, str], _Rows]]:
    """Yield each sentence's comments by key, and the line number and cells of each token."""
    comments: dict[str, str] = {}
    rows: _Rows = []
    form = columns.index("form")
    for number, line in enumerate(file.lines(), 1):
        cells = line.strip().split("\t")
        if len(cells) < len(columns) and columns != COLUMNS and cells[0]:
            cells = line.strip(" \r\n").split("\t")
        if len(cells) == len(columns) and _TOKEN_ID.fullmatch(cells[0]) and cells[form].strip():
            if cells[0] == "1" and any(other["id"] == "1" for _, other in rows):
                raise file.fault(number, "a second token 1. Put a blank line between sentences.")
            rows.append((number, dict(zip(columns, cells, strict=True))))
        elif not cells[0]:
            if rows:
                yield comments, rows
                comments, rows = {}, []
        elif cells[0].startswith("#"):
            key, _, value = line.strip().lstrip("#").partition("=")
            comments[" ".join(key.split())] = value.strip()
        else:
            raise file.fault(
                number,
                f"a CoNLL-U token has {len(columns)} tab-separated columns, starting with its "
                f"number and form, but this line has {len(cells)}. Write _ in empty columns, and "
                "name any further columns in corpus.fields.",
            )
    if rows:
        yield comments, rows


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return the file's text with corrected labels.

    Edits that would make it invalid are declined.
    """
    lines, (columns, _) = list(file.lines()), _columns(file, reading)
    categories: dict[tuple[int, str], str] = {}
    edited: dict[int, dict[str, str]] = {}
    treebank = Treebank(row for _, rows in _blocks(file, columns) for _, row in rows)
    labels: dict[int | None, dict[str, str]] = {}
    for edit in edits:
        labels.setdefault(edit.instance.place.line, {})[edit.tag] = edit.label

    def objection(sentence: TokenSentence, at: int, edit: Edit) -> str | None:
        """Return why this edit of the token at `at` cannot be written, or None if it can."""
        assert isinstance(sentence, TreebankSentence)
        if edit.tag == "document":
            return "a token has no document of its own"
        try:
            treebank.cells(sentence.tokens, at, edit.tag, edit.label)
            treebank.check_together(sentence.tokens, at, edit.tag, labels[sentence.lines[at]])
        except Unwritable as reason:
            return str(reason)
        if edit.tag == EXPRESSIONS:
            found = sentence.expressions(at) if EXPRESSIONS in columns else []
            if len(found) != 1 or not re.fullmatch("[^;:*]+", edit.label):
                return "only a word in one expression can be given one other category"
            key = sentence.lines[found[0][0]], found[0][1]
            if categories.setdefault(key, edit.label) != edit.label:
                return "another word of its expression is given another category"
        return None

    for change in token_changes(file, _parse, edits, reading, editing, objection, can_remove=True):
        sentence, at, value = change.sentence, change.at, change.value
        assert isinstance(sentence, TreebankSentence)
        if change.tag == EXPRESSIONS:
            at, number, _category = sentence.expressions(at)[0]
            codes = edited.get(sentence.lines[at] - 1, sentence.tokens[at])[EXPRESSIONS].split(";")
            value = ";".join(
                f"{number}:{value}" if c.startswith(f"{number}:") else c for c in codes
            )
        index = sentence.lines[at] - 1
        before = edited.get(index, sentence.tokens[at])
        # The other tokens are given as they were, which is how `objection` saw them.
        tokens = [*sentence.tokens[:at], before, *sentence.tokens[at + 1 :]]
        token = edited[index] = before | treebank.cells(tokens, at, change.tag, value)
        if change.tag in ("lexcat", "ss", "ss2") and set(_LEX_COLUMNS) <= set(token):
            token["lextag"] = _lextag(token)
        content = lines[index].strip(" \r\n")
        cells = content.split("\t")
        for name in (name for name in token if token[name] != before[name]):
            cells[columns.index(name)] = token[name]
        lines[index] = lines[index].replace(content, "\t".join(cells), 1)
    return "".join(lines)


def _lextag(token: dict[str, str]) -> str:
    """Rebuild CoNLL-U-Lex's last column, which repeats a token's category and supersenses."""
    senses = "|".join(dict.fromkeys(token[name] for name in ("ss", "ss2") if token[name] != "_"))
    parts = (token["lextag"].partition("-")[0], token["lexcat"].strip("_"), senses)
    return "-".join(filter(None, parts)) + "".join(token["lextag"].partition("+")[1:])


READER = Reader(name="CoNLL-U", recognises=recognises, read=read, correct=correct, tokenised=True)
