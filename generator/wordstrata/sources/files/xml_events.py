"""Streams an XML file as start and end tags, for the readers of XML corpus formats.

It accepts several root elements and HTML's entities, as real corpora have them. For safety, it
reads nothing outside the file, and refuses files that declare entities of their own.
"""

import re
from collections.abc import Iterator
from html.entities import html5
from xml.parsers import expat

from wordstrata.core.records import Notices
from wordstrata.sources.files.text import MAX_LINE_LENGTH, TextFile

Event = tuple[str, dict[str, str] | None, str, int]
"""One XML tag, as (name, attributes, text since the previous tag, line). The attributes are None
for an end tag."""

_PROLOG = re.compile(r"<\?xml\s[^>]*\?>|<!DOCTYPE[^>\[]*(\[[^\]]*\]\s*)?>")


def xml_events(file: TextFile, notices: Notices) -> Iterator[Event]:
    """Yield an `Event` for each start and end tag in a file. Malformed XML raises UserError."""
    parser = expat.ParserCreate()
    events: list[Event] = []
    text: list[str] = []

    def tag(name: str, attributes: dict[str, str] | None = None) -> None:
        events.append((name, attributes, "".join(text), parser.CurrentLineNumber))
        text.clear()

    def undefined_entity(name: str, _: bool) -> None:
        text.append(html5.get(f"{name};", f"&{name};"))
        if f"{name};" not in html5:
            notices.add(
                "An unknown XML entity is kept as text", file.place(parser.CurrentLineNumber)
            )

    parser.buffer_text = True
    parser.StartElementHandler = parser.EndElementHandler = tag
    parser.CharacterDataHandler = text.append
    parser.SkippedEntityHandler = undefined_entity
    try:
        # Our own root allows several in the file. With a DTD that is named but never read, an
        # undefined entity reaches the handler above, instead of being an error.
        parser.Parse('<!DOCTYPE file SYSTEM "unread"><file>')
        for block in _without_prologs(file):
            parser.Parse(block)
            if sum(map(len, text)) > MAX_LINE_LENGTH:
                raise file.fault(
                    parser.CurrentLineNumber, "an element's text is too long. Split it."
                )
            yield from events
            events.clear()
        parser.Parse("</file>", True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        remedy = "Repair it (write & as &amp;), or copy it again if it is cut short."
        raise file.fault(error.lineno, f"the XML is not well formed: {reason}. {remedy}") from None
    yield from events


def _without_prologs(file: TextFile) -> Iterator[str]:
    """Yield the file's text in blocks, without its XML and DOCTYPE declarations.

    Their line breaks are kept, so that line numbers stay right.
    """
    pending = ""
    for block in file.blocks():
        pending += block
        end = pending.rfind(">") + 1
        whole, pending = pending[:end], pending[end:]
        if "<!ENTITY" in whole:
            raise file.fault(None, "it declares XML entities, which are not read. Write them out.")
        if len(pending) > MAX_LINE_LENGTH:
            raise file.fault(
                None, f"over {MAX_LINE_LENGTH:,} characters hold no tag. Check that it is XML."
            )
        yield _PROLOG.sub(lambda prolog: "\n" * prolog[0].count("\n"), whole)
    yield pending
