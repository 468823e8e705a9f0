"""Small made-up corpora whose words share their labels."""

import random

from support import MINILM, write_config

NOUNS = ["dog", "cat", "teacher", "farmer", "doctor", "child", "horse", "driver", "singer", "baker"]
VERBS = ["saw", "liked", "followed", "helped", "painted", "watched", "called", "found"]
ADJECTIVES = ["old", "young", "happy", "tall", "quiet", "tired"]
PEOPLE = ["Mary Smith", "John Brown", "Anna Jones", "Peter Miller", "Laura Wilson", "David"]
PLACES = ["Paris", "New York", "Berlin", "Los Angeles", "Rome", "Hong Kong"]


def treebank(count=120, seed=0):
    """Return sentences as lists of [form, tag]."""
    drawn, sentences = random.Random(seed), []
    for _ in range(count):
        forms = [
            "the",
            *map(drawn.choice, (ADJECTIVES, NOUNS, VERBS)),
            "a",
            drawn.choice(NOUNS),
            ".",
        ]
        tags = ["DET", "ADJ", "NOUN", "VERB", "DET", "NOUN", "PUNCT"]
        sentences.append(list(map(list, zip(forms, tags, strict=True))))
    return sentences


def write_treebank(path, sentences):
    lines = []
    for number, sentence in enumerate(sentences):
        lines += [f"# newdoc id = d{number // 20}"] * (number % 20 == 0) + [
            f"# sent_id = s{number}"
        ]
        lines += [
            f"{at}\t{form}\t{form}\t{tag}\t{tag.lower()}\t_\t_\t_\t_\t_"
            for at, (form, tag) in enumerate(sentence, 1)
        ]
        lines.append("")
    path.write_text("\n".join(lines) + "\n", "utf-8")


def entities(count=200):
    drawn, sentences = random.Random(0), []
    for _ in range(count):
        parts = [
            (f"the {drawn.choice(NOUNS)} {drawn.choice(VERBS)}", ""),
            (drawn.choice(PEOPLE), "PER"),
            (drawn.choice(["in", "near", "outside"]), ""),
            (drawn.choice(PLACES), "LOC"),
            (".", ""),
        ]
        sentences.append(
            [
                [form, f"{'I' if at else 'B'}-{label}" if label else "O"]
                for text, label in parts
                for at, form in enumerate(text.split())
            ]
        )
    return sentences


def columns(sentences):
    return "".join("".join(f"{a}\t{b}\n" for a, b in it) + "\n" for it in sentences)


def audit_config(folder, path="corpus.conllu", **keys):
    usual = {
        "models": [MINILM],
        "words": "all",
        "sections": ["review"],
        "layers": [3],
        "audit": {"most_suspect": 1},
    }
    return write_config(folder, **usual | {"corpus": {"path": path}} | keys)
