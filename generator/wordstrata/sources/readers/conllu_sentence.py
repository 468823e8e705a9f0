"""Represents one CoNLL-U sentence: its words' tags, and where each word is in the sentence's text.

CoNLL-U lists syntactic words, which are not always written words. A multiword token, such as German
*zum* for *zu dem*, has an extra row with an id such as 3-4.
"""

import re
from dataclasses import dataclass

from wordstrata.core.records import LABEL_SEPARATOR
from wordstrata.sources.readers.tokens import TokenSentence
from wordstrata.sources.spans import Span, join_tokens

EXPRESSIONS = "parseme:mwe"
"""The column in which PARSEME's cupt format marks multiword expressions, as in `1:VID`."""
PAIR_COLUMNS = ("feats", "misc")
"""The columns that hold `Key=Value|Key=Value` pairs. Each key becomes a tag."""
# Columns that do not become tags, such as those that point to other tokens or repeat other columns.
NOT_TAGS = ("id", "form", "head", "deps", "_", "smwe", "wmwe", "lextag", *PAIR_COLUMNS)
COREFERENCE = re.compile(r"(?<![^|])(Entity=[^|]*[()]|(Bridge|SplitAnte)=[^|]*<)")

_STANDARD_TAGS = ("upos", "xpos", "deprel", "lemma")
SPACING_KEYS = ("SpaceAfter", "SpacesAfter", "SpacesBefore")


@dataclass
class TreebankSentence(TokenSentence):
    """One CoNLL-U sentence. The inherited `tokens` are its syntactic words."""

    rows: list[dict[str, str]]
    """All of its rows, which also include multiword tokens and empty nodes."""
    ids: list[str]
    """The id of each word."""
    text: str
    """The sentence as its `# text` comment gives it, or ""."""
    document: str
    is_plus: bool
    """Whether the file names its columns, and so need not mark spacing in MISC."""

    def token_id(self, at: int) -> str:
        """Return the id of the word at index `at`."""
        return self.ids[at]

    def lemma(self, at: int) -> str | None:
        """Return the lemma of the word at index `at`, or None if it has none."""
        lemma = self.tokens[at].get("lemma", "_")
        return None if lemma == "_" else lemma

    def tags(self, at: int) -> dict[str, str]:
        """Return a word's tags: its document, its columns, and each key of FEATS and MISC."""
        token = self.tokens[at]
        tags = {"document": self.document} if self.document else {}
        tags |= {name: token[name].strip() for name in _STANDARD_TAGS if name in token}
        for name, cell in token.items():
            if name not in NOT_TAGS and cell != "*":
                tags.setdefault(name, cell.strip())
        if EXPRESSIONS in tags:
            categories = (category for _, _, category in self.expressions(at))
            tags[EXPRESSIONS] = LABEL_SEPARATOR.join(dict.fromkeys(categories))
        for pair in f"{token.get('feats', '')}|{token.get('misc', '')}".split("|"):
            name, _, value = pair.strip().partition("=")
            if value and name not in SPACING_KEYS and not COREFERENCE.match(pair):
                tags.setdefault(name, value)
        return {name: value for name, value in tags.items() if value not in ("", "_")}

    def expressions(self, at: int) -> list[tuple[int, str, str]]:
        """Return (index of first word, number, category) for each expression that a word is in."""
        numbers = {code.partition(":")[0] for code in self.tokens[at][EXPRESSIONS].split(";")}
        return [
            (first, number, category)
            for first, token in enumerate(self.tokens)
            for number, category in re.findall(r"(\d+):([^;]+)", token[EXPRESSIONS])
            if number in numbers
        ]

    def layout(self) -> tuple[str, list[Span]]:
        """Return the sentence's text, and each word's span in it.

        The text is that of `# text` if the tokens fit it. Otherwise it is rebuilt from the tokens.
        """
        surface = self._surface()
        forms, text = [token["form"] for token, _ in surface], self.text
        marked = any("SpaceAfter=No" in row.get("misc", "") for row in self.rows)
        if (starts := _align(forms, text)) is None and (marked or not self.is_plus):
            spaces = ("SpaceAfter=No" not in token["misc"].split("|") for token, _ in surface)
            text = "".join(
                form + " " * has_space for form, has_space in zip(forms, spaces, strict=True)
            ).rstrip()
            starts = _align(forms, text)
        if starts is None:
            text, outer = join_tokens(forms)
        else:
            outer = [(at, at + len(form.strip())) for at, form in zip(starts, forms, strict=True)]
        spans = []
        for (start, end), (_, words) in zip(outer, surface, strict=True):
            # "don't" divides into its words. German "zum" does not, so each of them gets all of it.
            divides = "".join(words).lower() == text[start:end].lower()
            for word in words:
                spans.append((start, min(end, start + len(word)) if divides else end))
                start += len(word) * divides
        return text, spans

    def _surface(self) -> list[tuple[dict[str, str], list[str]]]:
        """Return the row of each written token, with the forms of the syntactic words in it."""
        surface: list[tuple[dict[str, str], list[str]]] = []
        covered = 0
        for row in self.rows:
            if "-" in row["id"]:
                covered = int(row["id"].partition("-")[2])
                surface.append((row, []))
            elif "." not in row["id"]:
                if surface and int(row["id"]) <= covered:
                    surface[-1][1].append(row["form"])
                else:
                    surface.append((row, [row["form"]]))
        return surface


def _align(forms: list[str], text: str) -> list[int] | None:
    """Return where each form starts in the text, or None if more than space lies between them."""
    starts, position = [], 0
    for form in map(str.strip, forms):
        start = text.find(form, position)
        if start < 0 or text[position:start].strip():
            return None
        starts.append(start)
        position = start + len(form)
    return starts
