"""Reads and corrects the standoff format of the brat annotation tool.

A text is in X.txt, and its annotations are in X.ann, one on each line. A line such as
`T1<tab>LOC 10 18<tab>New York` labels a span, which brat calls an entity. Attribute lines give an
entity further labels.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import PurePosixPath

from wordstrata.core.records import split_labels
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.labelled_spans import AnnotatedText, Mark, marked_instances
from wordstrata.sources.readers.reader import Edit, Editing, Reader, splice
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.spans import Span

_ENTITY = re.compile(r"(T\S*)\t(\S+) (\d{1,12} \d{1,12}(?:;\d{1,12} \d{1,12})*)(?:\t(.*))?")
# An attribute, whose value may be left out, or a reference to a database.
_ATTRIBUTE = re.compile(r"[AMN]\S*\t(\S+) (\S+)(?: (\S+))? *(?:\t.*)?")
_EVENT = re.compile(r"(E\S*)\t\S+:(T\S*).*")
_NO_LABEL = re.compile(r"[R*#]\S*\t.*|\s*")
_CONFIGURATION = ("annotation.conf", "visual.conf", "tools.conf", "kb_shortcuts.conf")
_UNITS: dict[str, Callable[[str], int]] = {
    "characters": len,
    "characters, with a Windows line break as one": lambda letter: int(letter != "\r"),
    "UTF-16 units": lambda letter: 1 + (letter > "\uffff"),
    "UTF-8 bytes": lambda letter: len(letter.encode()),
}
"""The units in which a file's offsets may count, each with the size of one character in it."""


@dataclass
class _Entity:
    """One annotated span of an .ann file, with its labels."""

    id: str
    line: int
    fragments: list[Span]
    """Its offsets as the file writes them. A discontinuous span has several pairs."""
    quoted: str | None
    """The span's text as the line repeats it, if it does."""
    marks: list[Mark] = field(default_factory=list)
    """Its type and attributes. `Mark.where` is (entity id, line, the label's span on that line).
    The span is None for an attribute that has no value."""


def _partner(source: SourceFile, ending: str) -> SourceFile | None:
    """Return the .txt or .ann file that has the same name as `source`, or None."""
    if source.base_name.lower().endswith(ending):
        return source
    return beside(source, PurePosixPath(source.base_name).stem + ending)


def recognises(head: str, source: SourceFile, _: Reading) -> bool:
    """Whether a file is brat's: an .ann file, or a .txt file with an .ann file beside it."""
    if source.base_name.endswith(".txt"):
        return _partner(source, ".ann") is not None
    return source.base_name.lower().endswith(".ann") and bool(
        re.match(r"\s*($|[TEARMN*#]\S*\t)", head)
    )


def annotation_files(source: SourceFile, _: Reading) -> list[SourceFile]:
    """Return the .ann file that holds the labels of a .txt file, in a list."""
    found = source.base_name.endswith(".txt") and _partner(source, ".ann")
    return [found] if found else []


def project_files(read: Sequence[SourceFile], files: Sequence[SourceFile]) -> list[SourceFile]:
    """Return the other files of a brat project: its .conf files, and the text of each file read."""
    texts = (_partner(file, ".txt") for file in read)
    return [*filter(None, texts), *(file for file in files if file.base_name in _CONFIGURATION)]


def _entities(file: TextFile, reading: Reading) -> list[_Entity]:
    """Parse an .ann file into its entities, with each one's attributes attached."""
    entities: dict[str, _Entity] = {}
    triggers, attributes = {}, []
    for number, written in enumerate(file.lines(), 1):
        line = written.rstrip("\r\n")
        if (found := _ENTITY.fullmatch(line)) and found[1] not in entities:
            pairs = re.findall(r"(\d+) (\d+)", found[3])
            mark = Mark(None, "label", found[2], where=(found[1], number, found.span(2)))
            fragments = [(int(start), int(end)) for start, end in pairs]
            entities[found[1]] = _Entity(found[1], number, fragments, found[4], [mark])
        elif found := _ATTRIBUTE.fullmatch(line):
            attributes.append((number, found))
        elif found := _EVENT.fullmatch(line):
            triggers[found[1]] = found[2]
        elif not _NO_LABEL.fullmatch(line):
            detail = "it is not a brat annotation with an id of its own, then a tab. Repair it."
            reading.reject(file.source, number, "a line that is not an annotation", detail)
    for number, found in attributes:
        if entity := entities.get(triggers.get(found[2], found[2])):
            where = (entity.id, number, found.span(3) if found[3] else None)
            entity.marks.append(Mark(None, found[1], found[3] or "true", where=where))
        else:
            reading.notices.add("Ignored: an attribute that belongs to no span", file.place(number))
    return list(entities.values())


def _located(text: str, entity: _Entity, starts: Sequence[int]) -> list[Span] | None:
    """Return an entity's spans in code points, or None if they do not select its quoted text.

    `starts` has the offset of each character of the text in the unit that is being tried.
    """
    spans = []
    for start, end in entity.fragments:
        if not starts[0] <= start < end <= starts[-1]:
            return None
        spans.append((bisect_right(starts, start) - 1, bisect_right(starts, end - 1)))
    selected = " ".join(text[slice(*span)] for span in spans).split()
    return spans if selected and (entity.quoted or " ".join(selected)).split() == selected else None


def _spans(
    text: str, file_has_mark: bool, entities: Sequence[_Entity], file: TextFile, reading: Reading
) -> list[list[Span] | None]:
    """Locate every entity in the text, counting offsets in whichever unit fits most of them."""
    tried = {}
    for unit, size in _UNITS.items():
        starts = list(accumulate(map(size, text), initial=0))
        tried[unit] = [_located(text, entity, starts) for entity in entities]
        if None not in tried[unit]:
            break
    if file_has_mark and all(None in spans for spans in tried.values()):
        starts = list(range(1, len(text) + 2))
        tried["characters, and the byte-order mark"] = [
            _located(text, entity, starts) for entity in entities
        ]
    unit = min(tried, key=lambda unit: tried[unit].count(None))
    if unit != "characters":
        reading.notices.add(f"Offsets are taken to count {unit}", file.place())
    return tried[unit]


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the annotated uses of the wanted words, each with its line of the text as context."""
    plain, standoff = _partner(source, ".txt"), _partner(source, ".ann")
    if plain is None or standoff is None:
        raise source.fault(
            None, "its text is missing. Put brat's .txt file of this name beside it."
        )
    file, text_file = reading.text(standoff), reading.text(plain)
    text, entities, marks = "".join(text_file.lines()), _entities(file, reading), []
    located = _spans(text, text_file.has_mark, entities, file, reading)
    for entity, spans in zip(entities, located, strict=True):
        if spans is None:
            detail = (
                f"its offsets do not select {entity.quoted!r} in {plain.base_name}. Repair them."
            )
            reading.reject(standoff, entity.line, "offsets that miss their words", detail)
            continue
        span = (min(spans)[0], max(spans)[1])
        if (
            text[slice(*span)].split()
            != " ".join(text[slice(*fragment)] for fragment in spans).split()
        ):
            reading.notices.add("Skipped: a span with a gap in it", file.place(entity.line))
        else:
            marks += [(span, mark) for mark in entity.marks]
    name = source.name.removesuffix(".gz")[: -len(".txt")]
    for line, passage, within in _passages(text, sorted(marks, key=lambda entry: entry[0])):
        shown = line if source.base_name.endswith(".txt") else None
        document = AnnotatedText(f"{name}:{line}", passage, within, shown, {"document": name})
        for match, instance, given in marked_instances(document, source, reading):
            yield match, replace(instance, id=f"{name}:{given[0].where[0]}") if given else instance


def _passages(text: str, marks: list[tuple[Span, Mark]]) -> Iterator[tuple[int, str, list[Mark]]]:
    """Split a text into lines, and yield each one's number, text and marks.

    Lines that a span crosses stay together. The marks' spans are made relative to the passage.
    """
    start = reach = taken = first = 0
    within: list[Mark] = []
    for number, line in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        first = first or number
        while taken < len(marks) and marks[taken][0][0] < line.end():
            (begins, ends), mark = marks[taken]
            within.append(replace(mark, span=(begins - start, ends - start)))
            taken, reach = taken + 1, max(reach, ends)
        if reach <= line.end():
            yield first, text[start : line.end()].rstrip(), within
            start, first, within = line.end(), 0, []


def _declared_labels(source: SourceFile, reading: Reading) -> set[str]:
    """Return the words in the nearest annotation.conf, which lists the labels that brat allows."""
    above = ("../" * depth + "annotation.conf" for depth in range(source.name.count("/") + 1))
    found = next(filter(None, (beside(source, name) for name in above)), None)
    text = "".join(reading.quiet().text(found).lines()) if found else ""
    return set(re.split(r"[\s,|]+|Value:", text)) - {""}


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return an .ann file's text with corrected labels. Edits that it cannot hold are declined."""
    lines, entities = list(file.lines()), _entities(file, reading.quiet())
    by_id = {entity.id: entity for entity in entities}
    has_events, declared = any(map(_EVENT.match, lines)), _declared_labels(file.source, reading)
    for edit in edits:
        named = by_id.get(edit.instance.id.rpartition(":")[2])
        alike = (entity for entity in entities if named and entity.fragments == named.fragments)
        places = [mark.where for entity in alike for mark in entity.marks if mark.tag == edit.tag]
        if len(places) != 1 or places[0][2] is None:
            editing.decline(
                [edit], "its span does not have exactly one label of this tag to replace"
            )
        elif re.search(r"\s", edit.label) or len(split_labels(edit.label)) != 1:
            editing.decline([edit], "a brat label must be one word")
        elif edit.tag == "label" and ":" in edit.label and has_events:
            editing.decline([edit], "in a brat file with events, a type cannot hold a colon")
        elif lines[places[0][1] - 1].startswith("N") and ":" not in edit.label:
            editing.decline([edit], "a brat reference is written as database:entry")
        else:
            entity_id, line, (start, end) = places[0]
            is_reference = lines[line - 1].startswith("N")
            if declared and not is_reference and edit.label not in declared:
                message = f"brat will warn of {edit.label!r} until you add it to annotation.conf"
                reading.notices.add(message, file.place(line))
            lines[line - 1] = splice(lines[line - 1], [(start, end, edit.label)])
            if edit.tag == "label":
                # An event repeats the type of the span that triggers it.
                for at, written in enumerate(lines):
                    if event := re.match(rf"E\S*\t(\S+):{re.escape(entity_id)}(?!\S)", written):
                        lines[at] = splice(written, [(*event.span(1), edit.label)])
    return "".join(lines)


READER = Reader(
    name="brat", recognises=recognises, read=read, correct=correct, keys=annotation_files
)
