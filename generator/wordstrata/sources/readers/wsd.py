"""Reads the unified XML format for word-sense disambiguation (WSD) of Raganato et al.

(2017). SemCor, OMSTI and the standard test sets are distributed in it. A `<sentence>` holds `<wf>`
elements for ordinary tokens and `<instance>` elements for sense-tagged ones. The senses are in a
separate key file, so corrections are written there.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from wordstrata.core.records import Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.files.xml_events import xml_events
from wordstrata.sources.readers.answer_keys import correct_key, key_files, with_senses
from wordstrata.sources.readers.fields import unnamed_document
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Match, Reading
from wordstrata.sources.spans import join_tokens


def recognises(head: str, *_: object) -> bool:
    """Whether a file is XML with <wf> or <instance> elements inside a <sentence>."""
    pattern = r"<sentence[\s>].*?<(wf|instance)\s"
    return head.lstrip().startswith("<") and bool(re.search(pattern, head, re.DOTALL))


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words, with their senses from the key file."""
    return with_senses(_instances(source, reading), source, reading, id_field=0)


def _instances(source: SourceFile, reading: Reading) -> Iterator[tuple[Found, bool]]:
    """Yield each use in the XML, with whether it is an <instance> and so should be in the key."""
    untagged = reading.settings.untagged
    context, sentence = {"corpus": "", "document": ""}, ""
    forms: list[str] = []
    hits: list[tuple[Match, int, dict[str, str], bool, int]] = []
    token: dict[str, str] = {}
    file, texts = reading.text(source), count(1)
    for name, attributes, text, line in xml_events(file, reading.notices):
        if name in ("wf", "instance"):
            if attributes is not None:
                token = attributes
                continue
            forms.append(form := text.strip())
            if form and (untagged or name == "instance"):
                for match in reading.matches(form, token.get("lemma")):
                    hits.append((match, len(forms) - 1, token, name == "instance", line))
        elif attributes is not None:
            if name == "corpus":
                context["corpus"] = attributes.get("source", "")
            elif name == "text":
                context["document"] = attributes.get("id") or unnamed_document(file, next(texts))
            elif name == "sentence":
                sentence = attributes.get("id") or f"line{line}"
        elif name == "sentence":
            joined, spans = join_tokens([_spaced(form) for form in forms] if hits else [])
            for match, index, token, is_keyed, at in hits:
                tags = {tag: v for tag, v in {"pos": token.get("pos"), **context}.items() if v}
                identifier = token.get("id") or f"{sentence}:{index + 1}"
                place, numbers = source.place(at), (index, index)
                instance = Instance(identifier, joined, *spans[index], tags, place, tokens=numbers)
                yield (match, instance), is_keyed
            forms, hits = [], []


def _spaced(form: str) -> str:
    """Return a multiword token, such as New_York, with spaces."""
    return form.replace("_", " ") if form.strip("_") else form


def correct(file: TextFile, edits: Sequence[Edit], _: Reading, editing: Editing) -> str:
    """Return the text of a key file with corrected senses."""
    return correct_key(file, edits, editing, id_field=0)


READER = Reader(
    name="WSD XML",
    recognises=recognises,
    read=read,
    correct=correct,
    keys=key_files,
    tokenised=True,
)
