"""Reads and corrects the XML of the Senseval "lexical sample" tasks in word-sense disambiguation.

A `<lexelt>` element holds the uses of one word. Each `<instance>` has a `<context>`, in which
`<head>` marks the word. Its sense is in an `<answer>` element, or in a separate key file.
"""

import re
from collections.abc import Iterator, Sequence
from html import escape

from wordstrata.core.records import LABEL_SEPARATOR, Instance, split_labels
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.files.xml_events import xml_events
from wordstrata.sources.readers.answer_keys import correct_key, key_files, with_senses
from wordstrata.sources.readers.reader import Edit, Editing, Reader, splice
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.spans import Span, join_tokens

_CLASSES = {"n": "noun", "v": "verb", "a": "adjective", "j": "adjective", "r": "adverb"}


def recognises(head: str, *_: object) -> bool:
    """Whether a file is XML with a <lexelt> element near its start."""
    return head.lstrip().startswith("<") and bool(re.search(r"<lexelt[\s>]", head))


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words, with their senses from the XML or from a key file."""
    return with_senses(_instances(source, reading), source, reading, id_field=1)


def _instances(source: SourceFile, reading: Reading) -> Iterator[tuple[Found, bool]]:
    """Yield each use in the XML, with True to say that a key file may have its sense."""
    lemma = word_class = identifier = context = ""
    tags: dict[str, str] = {}
    heads: list[int] = []
    place = source.place()
    for name, attributes, text, line in xml_events(reading.text(source), reading.notices):
        context += text
        if name == "head":
            heads.append(len(context))
        elif attributes is None:
            if name == "wf":
                context += " "
            if name != "context":
                continue
            if len(heads) < 2 or not context[heads[0] : heads[1]].strip():
                detail = f"the use {identifier!r} has no <head> around a word. Mark one."
                reading.reject(source, place.line, "a use with no <head> around its word", detail)
                continue
            for match in reading.matches(context[heads[0] : heads[1]].strip(), lemma):
                if len(heads) > 2:
                    reading.notices.add(
                        "A use has several <head> elements, so the first is used", place
                    )
                sentence, span = _respaced(context, heads[0], heads[1])
                yield (match, Instance(identifier, sentence, *span, tags, place)), True
        elif name == "lexelt":
            item = re.fullmatch(r"(.*?)(?:[.-]([nvajr]))?", attributes.get("item", ""), re.DOTALL)
            lemma, word_class = (item[1], _CLASSES.get(item[2], "")) if item else ("", "")
        elif name == "instance":
            identifier, place = attributes.get("id", ""), source.place(line)
            known = {"pos": word_class, "document": attributes.get("docsrc", "")}
            tags = {tag: value for tag, value in known.items() if value}
        elif name == "answer" and attributes.get("senseid"):
            senses = (*split_labels(tags.get("sense", "")), attributes["senseid"])
            tags["sense"] = LABEL_SEPARATOR.join(senses)
        elif name == "context":
            context, heads = "", []
        elif name == "wf" and len(heads) == 1 and attributes.get("pos"):
            tags["xpos"] = attributes["pos"]


def _respaced(context: str, start: int, end: int) -> tuple[str, Span]:
    """Return a tokenised context with natural spacing, and the new span of the word in it."""
    head = context[start:end]
    start, end = end - len(head.lstrip()), start + len(head.rstrip())
    tokens = list(re.finditer(r"\S+", context))
    text, spans = join_tokens([token[0] for token in tokens])
    inside = [at for at, token in enumerate(tokens) if token.end() > start and token.start() < end]
    first, last = inside[0], inside[-1]
    return text, (
        spans[first][0] + start - tokens[first].start(),
        spans[last][1] - (tokens[last].end() - end),
    )


def correct(file: TextFile, edits: Sequence[Edit], _: Reading, editing: Editing) -> str:
    """Return the text of the XML or of its key file, whichever `file` is, with corrected senses."""
    text = "".join(file.blocks())
    if not text.lstrip().startswith("<"):
        return correct_key(file, edits, editing, id_field=1)
    changes = []
    for edit in edits:
        opening = rf"""<instance\s[^>]*\bid=["']{re.escape(escape(edit.instance.id))}["'][^>]*>"""
        element = re.search(rf"{opening}\s*((?:<answer\s[^>]*/>\s*?)*<answer\s[^>]*/>)", text)
        answer = element and re.match(r"""(<answer\s[^>]*senseid=["'])[^"']*([^>]*>)""", element[1])
        if not edit.label:
            editing.decline([edit], "an <answer> cannot be left empty")
        elif edit.tag == "sense" and element and answer:
            answers = (answer[1] + escape(label) + answer[2] for label in split_labels(edit.label))
            changes.append((*element.span(1), "".join(answers)))
        else:
            editing.decline([edit], "only an <answer> that is there can be changed")
    return splice(text, changes)


READER = Reader(
    name="Senseval XML", recognises=recognises, read=read, correct=correct, keys=key_files
)
