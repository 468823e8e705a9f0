"""Reads a file of `word,class` lines, which holds either gold classes or a clustering."""

from wordstrata.core.records import Notices, split_labels
from wordstrata.sections.map.files.word_rows import WORD, normalised_name
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.side_columns import Column
from wordstrata.sources.files.side_tables import SideTable

Classes = dict[str, tuple[str, ...]]
"""Each word's classes, in the file's order."""

_CLASS = Column(
    "class",
    "label",
    ("(gold|semantic)?[ _]?(class|classes|cluster|category|label|group|gold)([ _]?id)?",),
)


def read_word_classes(source: SourceFile, notices: Notices) -> Classes:
    """Read each word's classes. A word may have several, on separate lines or joined by ";"."""
    classes: Classes = {}
    for line, cells in SideTable(source, (WORD, _CLASS), "duck, bird", notices):
        word, labels = normalised_name(cells[0]), split_labels(normalised_name(cells[1]))
        if not (word and labels):
            lacking = "a word with no class" if word else "a class with no word"
            notices.add(f"Skipped: {lacking}", source.place(line))
            continue
        if set(labels) & set(classes.get(word, ())):
            notices.add(
                "A word is listed twice in the same class, and is counted once", source.place(line)
            )
        classes[word] = tuple(dict.fromkeys((*classes.get(word, ()), *labels)))
    if not classes:
        raise source.fault(None, "it gives no word a class. Write word,class on each line.")
    return classes
