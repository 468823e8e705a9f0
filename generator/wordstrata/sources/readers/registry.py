"""Lists the corpus readers, built in and from plugins, in the order in which they are tried."""

from functools import cache

from wordstrata.compute.entry_points import READERS, load_plugins
from wordstrata.sources.readers import (
    brat,
    columns,
    conllu,
    dwug,
    penn,
    plain_text,
    semcor,
    senseval,
    table,
    tagged_text,
    token_lists,
    token_rows,
    vertical,
    webanno,
    wsd,
)
from wordstrata.sources.readers.exports import reader as exports
from wordstrata.sources.readers.reader import Reader

# The keys are the values that `corpus.format` takes. A file goes to the first reader that accepts
# it.
_BUILT_IN = {
    "brat": brat.READER,
    "webanno": webanno.READER,
    "semcor": semcor.READER,
    "senseval": senseval.READER,
    "wsd-xml": wsd.READER,
    "conllu": conllu.READER,
    "dwug": dwug.READER,
    "export": exports.READER,
    "token-lists": token_lists.READER,
    "token-table": token_rows.READER,
    "vertical": vertical.READER,
    "penn": penn.READER,
    "table": table.READER,
    "tagged-text": tagged_text.READER,
    "conll": columns.READER,
}
# These are tried only if no other reader takes any file, since nearly any stray file would pass.
LAST_RESORTS = (table.FAULTY, plain_text.READER)
NEED_RECOGNITION = (brat.READER, exports.READER, token_lists.READER, token_rows.READER)
"""The readers that `corpus.format` cannot force on a file. They learn a file's structure as they
recognise it, and so cannot read a file that they do not recognise."""


@cache
def known_readers() -> tuple[Reader, ...]:
    """Return all readers in order. Plugins come first, since the table reader accepts so much."""
    taken = [reader.name for reader in (*_BUILT_IN.values(), *LAST_RESORTS)]
    return (*load_plugins(READERS, Reader, taken), *_BUILT_IN.values())


def known_formats() -> dict[str, Reader]:
    """Return the readers by the names that `corpus.format` takes, which include plugins' names."""
    ours = _BUILT_IN | {"text": plain_text.READER}
    plugins = (reader for reader in known_readers() if reader not in ours.values())
    return ours | {reader.name.lower(): reader for reader in plugins}
