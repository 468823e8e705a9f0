"""Turns the Markdown of authors' abstracts and notes into safe HTML or plain text.

Raw HTML and images are not interpreted, so the text can neither run a script nor load anything.
"""

import re

from markdown_it import MarkdownIt
from markupsafe import Markup

_ADDRESS = re.compile(
    r"(https?://|\bwww\.|\bdoi:\s*|\b10\.\d{4,9}/|\b[\w.-]+\.[a-z]{2,}/)[^\s<>]+"
    r"|\b[\w.-]+\.(com|org|net|edu|io)\b|\S+@[\w-]+\.[\w.-]+",
    re.IGNORECASE,
)


class _Parser(MarkdownIt):
    """A Markdown parser with no HTML, images or headings, and only harmless links."""

    def __init__(self) -> None:
        super().__init__("commonmark", {"html": False})
        self.disable(["image", "heading", "lheading"])

    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(("https://", "http://", "mailto:", "#"))


def markdown_html(text: str, anonymous: bool = False) -> Markup:
    """Render Markdown as HTML. If `anonymous`, links and addresses are removed."""
    parser = _Parser()
    tokens = parser.parse(text)
    for token in tokens if anonymous else ():
        if token.children:
            token.children = [
                child for child in token.children if not child.type.startswith("link_")
            ]
        for part in (token, *(token.children or ())):
            part.content = without_addresses(part.content)
    return Markup(parser.renderer.render(tokens, parser.options, {}))


def plain_text(markdown: str, anonymous: bool = False) -> str:
    """Render Markdown as text with no markup."""
    return markdown_html(markdown, anonymous).striptags()


def without_addresses(text: str) -> str:
    """Replace web addresses, DOIs and e-mail addresses with "(link withheld)"."""
    return _ADDRESS.sub("(link withheld)", text)
