"""Reads a file that lists words: one on each line, or in the column `word` of a table."""

from wordstrata.core.records import Notices
from wordstrata.sources.files.delimited import find_header
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import TableFile, is_binary_table, is_json
from wordstrata.sources.files.text import preview, read_text

ENDINGS = (".txt", ".csv", ".tsv", ".xlsx")
"""The file extensions by which a name is recognised as a word list and not as a word."""


def read_word_list(source: SourceFile, notices: Notices) -> list[str]:
    """Return the words in a file, in order. A repeated word is kept once, with a notice."""
    head = preview(source)
    layout = find_header(head.splitlines(), ["word"])
    # In a plain list, "word" may be one of the words.
    is_table = layout and (
        layout.delimiter in head
        or (layout.header_line == 1 and not source.base_name.endswith(".txt"))
    )
    if is_binary_table(head) or is_json(head) or is_table:
        entries = [(row.line, row.cells["word"]) for row in TableFile(source, ["word"], notices)]
    else:
        entries = list(enumerate(read_text(source, notices).split("\n"), 1))
    words: dict[str, str] = {}
    for line, entry in entries:
        word = entry.strip().rstrip(",;\t").strip('"')
        if not word or word.startswith("# "):
            continue
        if any(delimiter in word for delimiter in ",;\t"):
            raise source.fault(
                line, "this is more than one word. Put one on each line, or head its column `word`."
            )
        if word.lower() in words:
            notices.add("A word is listed twice, and used once", source.place(line))
        words.setdefault(word.lower(), word)
    if not words:
        raise source.fault(None, "it lists no words. Put one on each line.")
    return list(words.values())
