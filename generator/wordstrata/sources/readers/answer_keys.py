"""Reads and corrects answer-key files, which hold the sense labels of a word-sense corpus.

The Senseval and unified WSD formats keep their sentences in XML, and their senses in a separate
text file. Each line has a use's id and then its senses. Senseval puts the word before the id, so
`id_field`, the index of the id on a line, is 1 there and otherwise 0.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from wordstrata.core.records import LABEL_SEPARATOR, split_labels
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.reader import Edit, Editing
from wordstrata.sources.readers.reading import Found, Reading

_INSTANCES_PER_PASS = 30_000


def key_files(source: SourceFile, reading: Reading) -> list[SourceFile]:
    """Return the key files of an XML file: those in `corpus.key`, or one with a usual name beside
    it."""
    stem = re.sub(r"(\.data)?\.(xml|pos)$", "", source.base_name)
    return reading.keys_for(source, *(stem + end for end in (".gold.key.txt", ".key.txt", ".key")))


def with_senses(
    uses: Iterator[tuple[Found, bool]], source: SourceFile, reading: Reading, id_field: int
) -> Iterator[Found]:
    """Yield each use, with the tag `sense` added from the key files.

    Each of `uses` comes with a flag that says whether the key should have a line for it.
    """
    # The keys are read once for each batch of instances, so that they are never held whole.
    files = [reading.text(key) for key in key_files(source, reading)]
    while batch := list(islice(uses, _INSTANCES_PER_PASS)):
        senses: dict[str, list[str]] = {use.id: [] for (_, use), is_keyed in batch if is_keyed}
        for file in files if senses else ():
            for number, line in enumerate(file.lines(), 1):
                fields = line.partition("!!")[0].split()
                if len(fields) > id_field and (name := fields[id_field]) in senses:
                    if senses[name]:
                        detail = f"{name!r} already has an answer. Keep one line for it."
                        reading.reject(file.source, number, "a second answer for an id", detail)
                        continue
                    # Senseval may give a weight after a slash.
                    labels = (re.sub(r"/[\d.]+$", "", label) for label in fields[id_field + 1 :])
                    senses[name] += labels
        for (match, instance), is_keyed in batch:
            if answers := senses.get(instance.id):
                sense = LABEL_SEPARATOR.join(dict.fromkeys(answers))
                instance = replace(instance, tags={**instance.tags, "sense": sense})
            elif is_keyed and "sense" not in instance.tags:
                why = (
                    "the key file gives it none"
                    if files
                    else "no key file was found. Set corpus.key"
                )
                reading.notices.add(f"A use has no sense, because {why}", instance.place)
            yield match, instance


def correct_key(file: TextFile, edits: Sequence[Edit], editing: Editing, id_field: int) -> str:
    """Return a key file's text with corrected senses. Edits that it cannot hold are declined."""
    wanted = {}
    for edit in edits:
        if not edit.label:
            editing.decline([edit], "a key file's line cannot be left with no sense")
        elif edit.tag == "sense" and not re.search(r"\s|!!", "".join(split_labels(edit.label))):
            wanted[edit.instance.id] = edit
        else:
            editing.decline([edit], "a key file holds only senses, with no spaces in them")
    lines, written = [], set()
    for line in file.lines():
        parts = re.match(
            rf"(\s*(?:\S+\s+){{{id_field}}}(\S+))([ \t]*).*?(\s*(!!.*)?[\r\n]*)$", line
        )
        if parts and parts[2] in wanted:
            senses = " ".join(split_labels(wanted[parts[2]].label))
            line = "" if parts[2] in written else f"{parts[1]}{parts[3] or ' '}{senses}{parts[4]}"
            written.add(parts[2])
        lines.append(line)
    unwritten = (wanted[name] for name in wanted if name not in written)
    editing.decline(unwritten, "the key file lacks its id")
    return "".join(lines)
