"""Checks that a corrected label is valid in CoNLL-U, and works out which cells must change for it.

A corrected treebank should still pass the validator of Universal Dependencies (UD). A label that
would break the format raises `Unwritable`, and is left out of the corrected copy.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from wordstrata.core.records import split_labels
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.readers.conllu_sentence import NOT_TAGS, PAIR_COLUMNS, SPACING_KEYS

Token = dict[str, str]
"""One token's cells, by column name in lower case."""

_UPOS = (
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN",
    "PUNCT", "SCONJ", "SYM", "VERB", "X",
)  # fmt: skip
_RELATIONS = (
    "acl", "advcl", "advmod", "amod", "appos", "aux", "case", "cc", "ccomp", "clf", "compound",
    "conj", "cop", "csubj", "dep", "det", "discourse", "dislocated", "expl", "fixed", "flat",
    "goeswith", "iobj", "list", "mark", "nmod", "nsubj", "nummod", "obj", "obl", "orphan",
    "parataxis", "punct", "reparandum", "root", "vocative", "xcomp",
)  # fmt: skip
# The features that Universal Dependencies documents for all languages.
_FEATURES = (
    "Abbr", "AdpType", "AdvType", "Animacy", "Aspect", "Case", "Clusivity", "ConjType", "Definite",
    "Degree", "Deixis", "DeixisRef", "Echo", "Evident", "ExtPos", "Foreign", "Gender", "Hyph",
    "Mood", "NameType", "NounClass", "NounType", "NumForm", "NumType", "Number", "PartType",
    "Person", "Polarity", "Polite", "Poss", "PrepCase", "PronType", "PunctSide", "PunctType",
    "Reflex", "Style", "Subcat", "Tense", "Typo", "VerbForm", "VerbType", "Voice",
)  # fmt: skip
# DEPS adds a preposition or conjunction to these relations, as in obl:in.
_WITH_CASE_MARKER = ({"obl", "nmod"}, {"acl", "advcl"})
_HEAD_FIRST = ("conj", "fixed", "flat", "goeswith", "appos")
_SYNTAX_TAGS = ("upos", "deprel", "ExtPos")


class Treebank:
    """Validates corrections to one CoNLL-U file.

    It is built from all of the file's tokens. A label that the file already uses is allowed even if
    UD forbids it, since not every file follows UD.
    """

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._labels: dict[str, set[str]] = defaultdict(set)
        self._column_of: dict[str, str] = {}
        for token in tokens:
            for column in token.keys() & {"upos", "xpos", "deprel"}:
                self._labels[column].add(token[column])
            for column in PAIR_COLUMNS:
                for key, value in _pairs(token, column):
                    if self._column_of.setdefault(key, column) == "feats":
                        self._labels[key].update(value.split(","))

    def cells(self, tokens: Sequence[Token], at: int, tag: str, label: str) -> Token:
        """Return the cells that change, by column, when `tokens[at]` gets `label` for `tag`.

        A tag is a column, or a key of FEATS or MISC. An invalid label raises Unwritable.
        """
        token, label = tokens[at], unicodedata.normalize("NFC", label)
        if label == "_" or re.search(r"[^\S ]|  |^ | $", label):
            raise Unwritable(
                "a CoNLL-U value cannot be _, or hold a tab, line break or run of spaces"
            )
        if tag in NOT_TAGS or tag in SPACING_KEYS:
            raise Unwritable(f"{tag!r} is not a label in CoNLL-U")
        if tag in token:
            self._check_column(tag, label)
            return _relation_cells(tokens, at, label) if tag == "deprel" else {tag: label or "_"}
        column = self._pair_column(token, tag)
        if column == "feats":
            label = self._feature_value(tag, label)
        elif re.search("[|=]", tag + label):
            raise Unwritable("a key or value in MISC cannot hold | or =")
        return {column: _with_pair(token, column, tag, label)}

    def check_together(
        self, tokens: Sequence[Token], at: int, tag: str, labels: Mapping[str, str]
    ) -> None:
        """Raise Unwritable if the corrections of a token's syntax would together break a UD rule.

        `labels` has all of the token's corrections by tag, since one may mend another's error.
        Nothing is checked unless `tag` is the part of speech, the relation or ExtPos.
        """
        if tag not in _SYNTAX_TAGS:
            return
        token = dict(tokens[at])
        for other in labels.keys() & _SYNTAX_TAGS:
            with suppress(Unwritable):
                token |= self.cells(tokens, at, other, labels[other])
        if errors := _errors(token) - _errors(tokens[at]):
            raise Unwritable(min(errors))

    def _check_column(self, column: str, label: str) -> None:
        """Raise Unwritable if a label is not allowed in this column."""
        if label in self._labels[column]:
            return
        if column in ("upos", "xpos", "deprel", "lemma") and split_labels(label)[1:]:
            raise Unwritable(f"a CoNLL-U token has only one {column.upper()}")
        if column == "upos" and label not in _UPOS:
            raise Unwritable("UPOS must be a universal part of speech, such as NOUN")
        relation = re.fullmatch(r"([a-z]+)(:[a-z]+)?", label)
        if column == "deprel" and not (relation and relation[1] in _RELATIONS):
            raise Unwritable("DEPREL must be a universal relation, such as obl or obl:agent")
        if column != "lemma" and re.search(" " if column == "xpos" else "[ |]", label):
            raise Unwritable(f"the column {column.upper()} holds one word, with no spaces")

    def _pair_column(self, token: Token, key: str) -> str:
        """Return "feats" or "misc": the column in which this token or file has the key.

        A new key goes into FEATS if it is a UD feature, and otherwise into MISC.
        """
        own = (column for column in PAIR_COLUMNS if key in dict(_pairs(token, column)))
        is_feature = re.sub(r"\[[a-z0-9]+\]$", "", key) in _FEATURES and "feats" in token
        column = next(own, self._column_of.get(key, "feats" if is_feature else "misc"))
        if column not in token:
            raise Unwritable(f"its file has no column for {key!r}")
        return column

    def _feature_value(self, feature: str, label: str) -> str:
        """Return labels as a value for FEATS, such as Acc,Dat, or raise Unwritable."""
        values = {part.strip() for value in split_labels(label) for part in value.split(",")}
        if not all(re.fullmatch("[A-Z0-9][A-Za-z0-9]*", v) for v in values - self._labels[feature]):
            raise Unwritable(
                "a value in FEATS has only letters and digits, and starts with a capital or a digit"
            )
        return ",".join(sorted(values, key=str.lower))


def _errors(token: Token) -> set[str]:
    """Return the UD rules that a token breaks, of those on head direction and on punctuation."""
    relation, head = token.get("deprel", "_").partition(":")[0], token.get("head", "_")
    upos = dict(_pairs(token, "feats")).get("ExtPos") or token.get("upos")
    errors = set()
    if relation in _HEAD_FIRST and head.isdecimal() and float(head) > int(token["id"]):
        errors.add(f"a token with the relation {relation} must come after its head")
    if relation == "punct" and upos in _UPOS and upos != "PUNCT":
        errors.add(f"the relation punct needs the UPOS PUNCT, and not {upos}")
    if upos == "PUNCT" and relation in _RELATIONS and relation not in ("punct", "root"):
        errors.add(f"the UPOS PUNCT needs the relation punct, and not {relation}")
    return errors


def _pairs(token: Token, column: str) -> list[tuple[str, str]]:
    """Return the (key, value) pairs in a token's FEATS or MISC."""
    parts = (pair.partition("=") for pair in token.get(column, "").split("|"))
    return [(key.strip(), value) for key, sign, value in parts if sign]


def _with_pair(token: Token, column: str, key: str, value: str) -> str:
    """Return a token's FEATS or MISC cell with a key set, or removed if the value is empty."""
    pairs = [pair for pair in token[column].split("|") if pair not in ("", "_")]
    keys, new = [pair.partition("=")[0].strip() for pair in pairs], [f"{key}={value}"] * bool(value)
    if key in keys:
        pairs[keys.index(key) : keys.index(key) + 1] = new
    else:
        pairs = sorted(pairs + new, key=str.lower) if column == "feats" else pairs + new
    return "|".join(pairs) or "_"


def _relation_cells(tokens: Sequence[Token], at: int, new: str) -> Token:
    """Return the new DEPREL of `tokens[at]`, and its new DEPS if that repeats the relation.

    It raises Unwritable if other edges of the enhanced graph would have to change too.
    """
    token = tokens[at]
    old, head, deps = token["deprel"], token.get("head", "_"), token.get("deps", "_")
    if head != "_" and (head == "0") != (new.lower().partition(":")[0] == "root"):
        raise Unwritable("the relation is root if, and only if, the token's HEAD is 0")
    if deps == "_":
        return {"deprel": new}
    edge = re.escape(f"{head}:{old}")
    # A conjunct inherits its head's edge, and a controlled or shared argument has several edges.
    conjuncts = (
        other
        for other in tokens
        if other.get("head") == token["id"] and other["deprel"].startswith("conj")
    )
    only_edge = re.fullmatch(rf"{edge}(:[^|]*)?", deps)
    if not only_edge or any(re.search(rf"(?<![^|]){edge}", other["deps"]) for other in conjuncts):
        raise Unwritable(
            "other edges in DEPS follow from this relation, and need correcting by hand"
        )
    keeps_marker = any({old, new} <= relations for relations in _WITH_CASE_MARKER)
    return {"deprel": new, "deps": f"{head}:{new}{(only_edge[1] or '') * keeps_marker}"}
