"""Reads and corrects SemCor, the English corpus whose words are tagged with WordNet senses.

Both the original tagfiles and NLTK's XML version are read. The tagfiles are not valid XML, since
their attributes have no quotes, so regular expressions do the parsing. A word is a `<wf>` element,
and its sense key is its `lemma` and its `lexsn` joined by "%".
"""

import html
import re
from collections.abc import Iterable, Iterator, Sequence

from wordstrata.core.records import LABEL_SEPARATOR, Instance, split_labels
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.reader import Edit, Editing, Reader, splice
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.spans import join_tokens

_ELEMENT = re.compile(r"<(wf|punc|s|/s|context)(?=[\s>])([^>]*)>([^<]*)")
_TOKEN_ALONE = re.compile(r"<(wf|punc)(?=[ >])([^<>]*)>([^<]*)</\1>\s*")  # Nearly every line.
_ATTRIBUTE = re.compile(r"""(\w+)=(?:"([^"]*)"|([^\s>]*))""")
_LEMMA = re.compile(r"""lemma=(?<!\wlemma=)(?:"([^"]*)"|([^\s>]*))""")
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);")

_Element = tuple[int, str, str, str]
"""One SGML element, as (line, name, unparsed attributes, content). It is a bare tuple for speed,
since SemCor has nearly a million."""


def recognises(head: str, *_: object) -> bool:
    """Whether a file starts as a SemCor document does, with a <contextfile> element."""
    return head.lstrip().startswith("<") and bool(re.search(r"<contextfile[\s>]", head))


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words, with the tags `sense`, `pos` and `document`."""
    file = reading.text(source)
    document = _document(file)
    sentence = ""
    tokens: list[_Element] | None = None
    line = 0
    for element in _elements(file):
        line, name, attributes, _ = element
        if name == "context":
            document = parse_attributes(attributes).get("filename", document)
        elif (name == "s") != (tokens is None):
            raise file.fault(
                line, "<s> and </s> do not pair up. Repair the file, or copy it again."
            )
        elif tokens is None:
            sentence, tokens = parse_attributes(attributes).get("snum", ""), []
        elif name == "/s":
            yield from _instances(document, sentence, tokens, file, reading)
            tokens = None
        else:
            tokens.append(element)
    if tokens is not None:
        raise file.fault(line, "the file ends inside a sentence. Copy it again.")


def _elements(file: TextFile) -> Iterator[_Element]:
    """Yield the elements for words and punctuation, and those that mark sentences and documents."""
    pending = ""
    for number, line in enumerate(file.lines(), 1):
        if not pending and (alone := _TOKEN_ALONE.fullmatch(line)):
            yield number, alone[1], alone[2], alone[3]
            continue
        pending += line
        # An XML formatter may have spread a token over several lines.
        if pending.rfind("<") > pending.rfind(">") or pending.count("<wf") > pending.count("</wf"):
            if len(pending) > 100_000:
                break
            continue
        for name, attributes, content in _ELEMENT.findall(pending):
            yield number, name, attributes, content
        pending = ""
    if pending:
        start = number - pending.rstrip().count("\n")
        raise file.fault(start, "an element is never closed. Repair the file, or copy it again.")


def _instances(
    document: str, sentence: str, tokens: list[_Element], file: TextFile, reading: Reading
) -> Iterator[Found]:
    """Yield the uses of the wanted words among the tokens of one sentence."""
    hits, untagged = [], reading.settings.untagged
    for index, (_, _, attributes, content) in enumerate(tokens):
        lemma = _LEMMA.search(attributes)
        if lemma or (untagged and attributes):
            name = lemma and _unescape(lemma[1] or lemma[2] or "")
            for match in reading.matches(_unescape(content.strip()), name):
                hits.append((index, match))
    if not hits:
        return
    text, spans = join_tokens([_natural(_unescape(content.strip())) for *_, content in tokens])
    for index, match in hits:
        line, _, written, _ = tokens[index]
        values = parse_attributes(written)
        if values.get("lexsn") and not values.get("lemma"):
            raise file.fault(line, "a token has a sense (lexsn) but no lemma. Add its lemma.")
        tags = {**_tags(values), "document": document}
        identifier = f"{document}:{sentence}:{index + 1}"
        place = file.place(line)
        yield match, Instance(identifier, text, *spans[index], tags, place, tokens=(index, index))


def _natural(form: str) -> str:
    """Return a multiword token, such as `'s_got` or `ai_n't`, with natural spacing."""
    return join_tokens(form.replace("_", " ").split())[0] if "_" in form.strip("_") else form


def _tags(attributes: dict[str, str]) -> dict[str, str]:
    """Return a word's tags `sense` and `pos`, from the attributes of its element."""
    keys = [f"{attributes['lemma']}%{key}" for key in attributes.get("lexsn", "").split(";") if key]
    tags = {"sense": LABEL_SEPARATOR.join(keys), "pos": attributes.get("pos", "")}
    return {tag: value for tag, value in tags.items() if value}


def parse_attributes(written: str) -> dict[str, str]:
    """Parse an element's attributes, whose values may be quoted or bare."""
    return {name: _unescape(quoted or bare) for name, quoted, bare in _ATTRIBUTE.findall(written)}


def _unescape(text: str) -> str:
    """Replace whole XML entities only, since the tagfiles write a bare `&`."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def correct(file: TextFile, edits: Sequence[Edit], _: Reading, editing: Editing) -> str:
    """Return the file's text with corrected senses and parts of speech."""
    text = "".join(file.lines())
    by_id: dict[str, list[Edit]] = {}
    for edit in edits:
        by_id.setdefault(edit.instance.id, []).append(edit)
    document, sentence, number, changes = _document(file), "", 0, []
    for element in _ELEMENT.finditer(text):
        name, written = element[1], element[2]
        if name == "context":
            document = parse_attributes(written).get("filename", document)
        elif name == "s":
            sentence, number = parse_attributes(written).get("snum", ""), 0
        elif name != "/s":
            number += 1
            for edit in by_id.get(f"{document}:{sentence}:{number}", ()):
                written = _with_attributes(written, _attributes_for(edit, editing))
            if written != element[2]:
                changes.append((*element.span(2), written))
    return splice(text, changes)


def _attributes_for(edit: Edit, editing: Editing) -> dict[str, str]:
    """Return the attribute values that an edit sets, or decline the edit and return none."""
    if edit.tag == "pos" and re.fullmatch(r"[\w$|-]+", edit.label):
        return {"pos": edit.label}
    keys = split_labels(edit.label)
    lemma = edit.instance.tags.get("sense", "").partition("%")[0]
    valid = all(
        re.fullmatch(rf"{re.escape(lemma)}%[1-5]:\d\d:\d\d:[\w()'.-]*:\d*", key) for key in keys
    )
    if edit.tag != "sense" or not valid:
        editing.decline([edit], "SemCor holds only a part of speech and its lemma's sense keys")
        return {}
    # wnsn names the same sense as lexsn. SemCor writes 0 for one that WordNet lacks.
    return {
        "lexsn": ";".join(key.partition("%")[2] for key in keys),
        "wnsn": ";".join(editing.sense_numbers().get(key, "0") for key in keys),
    }


def _with_attributes(written: str, values: dict[str, str]) -> str:
    """Return an element's attribute text with new values for the attributes that it has."""
    changes = [
        (*attribute.span(attribute.lastindex or 0), values[attribute[1]])
        for attribute in _ATTRIBUTE.finditer(written)
        if attribute[1] in values
    ]
    return splice(written, changes)


def sense_numbers(files: Iterable[TextFile]) -> dict[str, str]:
    """Return the WordNet sense number (`wnsn`) that these SemCor files give to each sense key."""
    numbers = {}
    for file in files:
        for _, _, written, _ in _elements(file):
            if "wnsn=" in written and ";" not in written:
                attributes = parse_attributes(written)
                numbers[f"{attributes.get('lemma')}%{attributes.get('lexsn')}"] = attributes["wnsn"]
    return numbers


def _document(file: TextFile) -> str:
    """Return the name of a file's document, for use where the file states none."""
    return file.source.base_name.removesuffix(".xml")


READER = Reader(name="SemCor", recognises=recognises, read=read, correct=correct, tokenised=True)
