"""The glossary of technical terms, which serves both the site and the manual.

Terms are defined in files called glossary.toml: one in templates/site/ for general terms, and one
in the folder of each section that has terms of its own. Run this module to print docs/glossary.md.
"""

import re
import tomllib
from functools import cache
from importlib.resources import files

from markupsafe import Markup

PAGE = "glossary.html"


@cache
def definitions() -> dict[str, str]:
    """Return each term's definition as plain text, in the alphabetical order of the terms."""
    templates = files("wordstrata.templates")
    folders = (templates / "site", *(templates / "sections").iterdir())
    sources = (folder / "glossary.toml" for folder in folders)
    # Parsed as one document, so that TOML refuses a term that is defined twice.
    terms = tomllib.loads("\n".join(file.read_text("utf-8") for file in sources if file.is_file()))
    return {name: " ".join(terms[name].split()) for name in sorted(terms, key=str.casefold)}


def anchor(name: str) -> str:
    """Return the id of a term's entry. It is also the anchor that Markdown gives its heading."""
    return re.sub(r"[^\w-]", "", name.lower().replace(" ", "-"))


def term(name: str, text: str = "") -> Markup:
    """Link `text`, or else the term itself, to the term's entry. Hovering shows the definition."""
    link = Markup('<a class="term" href="{}#{}" title="{}">{}</a>')
    return link.format(PAGE, anchor(name), definitions()[name], text or name)


def with_terms(text: str, *names: str) -> Markup:
    """Escape plain text, and link the first occurrence of each of these terms, or of its plural."""
    unlinked = {name.casefold(): name for name in names}
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    parts, end = [], 0
    for match in re.finditer(rf"\b({longest_first})s?\b", text, re.IGNORECASE):
        if name := unlinked.pop(match[1].casefold(), None):
            parts += [text[end : match.start()], term(name, match[0])]
            end = match.end()
    return Markup().join([*parts, text[end:]])


def defined_in(text: str) -> dict[str, str]:
    """Return the definitions of the terms that occur in `text`, by the heading of their entries."""
    return {
        capitalised(name): definition
        for name, definition in definitions().items()
        if re.search(rf"\b{re.escape(name)}s?\b", text, re.IGNORECASE)
    }


def manual_page() -> str:
    """Return the glossary as Markdown."""
    opening = (
        "# Glossary\n\nThese are the technical terms of the manual and of the pages. "
        "Every site includes the same glossary.\n"
    )
    entries = (f"\n### {capitalised(name)}\n\n{text}\n" for name, text in definitions().items())
    return opening + "".join(entries)


def capitalised(name: str) -> str:
    """Begin a term with a capital, unless its first letter is a symbol, as in "t-SNE"."""
    return name if name[1:2] == "-" else name[:1].upper() + name[1:]


if __name__ == "__main__":
    print(manual_page(), end="")
