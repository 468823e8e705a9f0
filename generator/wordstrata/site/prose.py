"""Authors' Markdown, as HTML that can neither run nor fetch anything."""

import re

from markdown_it import MarkdownIt
from markupsafe import Markup

_ADDRESS = re.compile(
    r"(https?://|\bwww\.|\bdoi:\s*|\b10\.\d{4,9}/|\b[\w.-]+\.[a-z]{2,}/)[^\s<>]+"
    r"|\b[\w.-]+\.(com|org|net|edu|io)\b|\S+@[\w-]+\.[\w.-]+",
    re.IGNORECASE,
)


class _Parser(MarkdownIt):
    def __init__(self) -> None:
        super().__init__("commonmark", {"html": False})
        self.disable(["image", "heading", "lheading"])

    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(("https://", "http://", "mailto:", "#"))


def markdown_html(text: str, anonymous: bool = False) -> Markup:
    """Render Markdown. If `anonymous`, a link keeps only its words, and addresses are withheld."""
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
    return markdown_html(markdown, anonymous).striptags()


def without_addresses(text: str) -> str:
    return _ADDRESS.sub("(link withheld)", text)
