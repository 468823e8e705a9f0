"""Reads and corrects the commonest kind of corpus: a table with one sentence in each row.

The table may be CSV, JSON, Excel or Parquet. The column `text` has the sentence, `row_targets`
finds the studied word in it, and `row_tags` turns the other columns into tags.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from wordstrata.core.records import Instance
from wordstrata.sources.files.binary_tables import is_arrow_table
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.class_labels import dataset_files
from wordstrata.sources.files.delimited import find_header
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import CellChange, encoded
from wordstrata.sources.files.rows import Row, is_binary_table, is_json
from wordstrata.sources.files.values import cell_text, is_scalar, leaves, parsed
from wordstrata.sources.readers import bio, columns
from wordstrata.sources.readers.answer_keys import correct_key
from wordstrata.sources.readers.concordances import PARTS
from wordstrata.sources.readers.headerless import named_layout, table_fields
from wordstrata.sources.readers.reader import Edit, Editing, FileEdits, Reader, encodable
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.row_tags import RowTags
from wordstrata.sources.readers.row_targets import RowTargets, tokens_of
from wordstrata.sources.readers.table_columns import (
    CorpusTable,
    concordance_names,
    required_columns,
)
from wordstrata.sources.readers.table_keys import KeyEntry, read_keys
from wordstrata.sources.readers.targets import RowFault
from wordstrata.sources.readers.writing_back import WritableUse, Writes, rewrite_uses

_NOT_TAGS = ("text", "id", "word", "start", "end", "token")
ENDINGS = (".csv", ".tsv", ".json", ".jsonl", ".ndjson", ".xlsx", ".parquet", ".arrow")


def recognises(head: str, source: SourceFile, reading: Reading) -> bool:
    """Whether a file is a table with a column of sentences, or a concordance."""
    if is_binary_table(head):
        return is_arrow_table(head) or not source.base_name.endswith((".docx", ".pptx", ".zip"))
    if is_json(head):
        name = "".join(required_columns(reading)[:1]).rpartition(".")[2]
        if not name or f'"{name}"' in head.lower():
            # A data set's own description names its columns too.
            return source.base_name not in ("dataset_info.json", "dataset_infos.json")
        return bool(concordance_names(head, source, reading))
    if names := table_fields(reading):
        return named_layout(head, names) is not None
    if reading.settings.fields or columns.has_usual_ending(source):
        return False
    if concordance_names(head, source, reading):
        return True
    layout = find_header(head.splitlines(), required_columns(reading))
    if layout is None or source.base_name.lower().endswith(ENDINGS):
        return layout is not None
    # In running text, a line may well be just "Text", or list it between commas.
    header, *rest = [line for line in head.splitlines()[layout.header_line - 1 :] if line][:2]
    count = header.count(layout.delimiter)
    if layout.header_line > 1 and columns.recognises(head, source, reading):
        return False
    if not count:
        return layout.header_line == 1
    return not layout.padded or all(line.count(layout.delimiter) >= count for line in rest)


def looks_meant_as_table(head: str, source: SourceFile, _: Reading) -> bool:
    """Whether a file seems to be a table, even if it has no column of sentences.

    Reading such a file then gives an error that names the missing column.
    """
    tabs = {
        line.strip().count("\t") for line in head.splitlines()[:-1][:30] or [head] if line.strip()
    }
    return bool(tabs) and (
        is_json(head)
        or source.base_name.lower().endswith(ENDINGS)
        or (len(tabs) == 1 and 0 not in tabs)
    )


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a table."""
    return ((use.match, use.instance) for use in _uses(source, reading))


def _uses(source: SourceFile, reading: Reading) -> Iterator[WritableUse]:
    """Yield each use in a table, together with the function that locates its labels' cells."""
    table = CorpusTable(source, reading)
    targets_in = RowTargets(table, source, reading)
    tags = RowTags(source, reading, partial(table.rows, quiet=True))
    not_tags = {*_NOT_TAGS, *PARTS * table.is_concordance, targets_in.span_column}
    answers = reading.once("keys", partial(read_keys, reading))
    for number, row in enumerate(table.rows()):
        reading.rows += 1
        row_id, place = row.cells.get("id", "").strip(), source.place(row.line)
        try:
            text, targets = targets_in.find(row, number)
            if not targets:
                continue
            values = {
                n: row.values.get(n, cell) for n, cell in row.cells.items() if n not in not_tags
            }
            by_token = _token_columns(row, values)
            values = {name: value for name, value in values.items() if name not in by_token}
            answer = _answer(answers, row, source, reading)
            keyed = {n: cell for n, cell in answer.row.cells.items() if n != "id"} if answer else {}
            shared = tags.of(values | {n: cell for n, cell in keyed.items() if cell}, text, place)
        except RowFault as fault:
            reading.reject(source, row.line, *fault.args)
            continue
        totals, numbers = Counter(match.study for match, _ in targets), Counter[str]()
        for match, span in targets:
            numbers[match.study] += 1
            several = row_id and totals[match.study] > 1
            name = f"{row_id}:{numbers[match.study]}" if several else row_id
            at = text.count(" ", 0, span[0]) if by_token else 0
            of_token = {n: bio.plain_label(cell_text(items[at])) for n, items in by_token.items()}
            labels = shared | {tag: label for tag, label in of_token.items() if label}
            position = reading.rows - 1 if reading.whole_rows else number
            writes = partial(_writes, table, row, answer, by_token, at)
            yield WritableUse(match, Instance(name, text, *span, labels, place, position), writes)


def _token_columns(row: Row, values: dict[str, Any]) -> dict[str, list[Any]]:
    """Return the columns that hold a list with an item for each token, if the text is a list."""
    if len(tokens := tokens_of(row) or ()) < 2:
        return {}
    lists = {name: parsed(value) for name, value in values.items()}
    return {
        name: items
        for name, items in lists.items()
        if isinstance(items, list) and len(items) == len(tokens) and all(map(is_scalar, items))
    }


def _answer(
    answers: dict[str, KeyEntry], row: Row, source: SourceFile, reading: Reading
) -> KeyEntry | None:
    """Return a row's entry in the key files of `corpus.key`, or None if it has none."""
    if not reading.keys:
        return None
    if "id" not in row.cells:
        remedy = 'Name the one with its ids, as in columns = {id = "number"}.'
        raise source.fault(None, f"corpus.key needs a column 'id', which it lacks. {remedy}")
    if not (answer := answers.get(row.cells["id"].strip())):
        message = "A use has no label from the key file, because no line there starts with its id"
        reading.notices.add(message, source.place(row.line))
    return answer


def _writes(
    table: CorpusTable,
    row: Row,
    answer: KeyEntry | None,
    by_token: dict[str, list[Any]],
    at: int,
    tag: str,
    label: str,
) -> Writes:
    """Return the cell change that gives a row's `tag` a new `label`, in the table or in its key.

    `by_token` has the columns with an item for each token, and `at` is the index of the use's
    token.
    """
    holder, column = table.table, table.renamed.get(tag, tag)
    if answer and answer.table and tag in answer.row.cells:
        holder, row, column = answer.table, answer.row, tag
    paths = {name: path for name, path, _ in leaves(row.record)}
    nested = ("tags",) * isinstance(row.record.get("tags"), dict)
    path = paths.get(column, (*nested, column))
    if tag in by_token:
        if bio.is_span_tag(cell_text(by_token[tag][at])):
            raise Unwritable("its tag is part of a span, and the row names one token")
        path = (*path, at)
    return [(holder, CellChange(row.position, path, label))]


def rewrite(edits: FileEdits, reading: Reading, editing: Editing) -> dict[SourceFile, bytes]:
    """Return the new content of each table and key file that the edits change."""
    keys = {
        name: entry.source for name, entry in read_keys(reading.quiet()).items() if not entry.table
    }
    in_key: dict[SourceFile, list[Edit]] = {}
    in_table: dict[SourceFile, list[Edit]] = {}
    for source, file_edits in edits.items():
        for edit in file_edits:
            name = edit.instance.id
            key = keys.get(name, keys.get(name.rpartition(":")[0])) if edit.tag == "sense" else None
            (in_key if key else in_table).setdefault(key or source, []).append(edit)
    contents = rewrite_uses(_uses, in_table, reading, editing)
    for key, key_edits in in_key.items():
        file = reading.text(key)
        writable = encodable(key_edits, file, editing)
        contents[key] = encoded(correct_key(file, writable, editing, 0), file)
    return contents


def companions(source: SourceFile, reading: Reading) -> list[SourceFile]:
    """Return the files that go with a table: key files, and a Hugging Face data set's metadata."""
    return [*reading.keys, *dataset_files(source)]


READER = Reader(name="a table", recognises=recognises, read=read, rewrite=rewrite, keys=companions)
FAULTY = replace(READER, recognises=looks_meant_as_table)
"""The same reader for tables that lack a text column. It is a last resort, for a helpful error."""
