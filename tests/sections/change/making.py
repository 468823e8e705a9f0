"""Corpora of made-up words for the tests of senses and change."""

import numpy as np

from small_studies import write_study

CUES = ("river", "money")


def write_words(folder, words, **keys):
    """Write a table and its vectors, from made-up words by name."""
    rows = [
        {
            "id": f"{name}{at}",
            "word": name,
            "text": f"Line{at} has {CUES[sense]} [{name}{'s' * form}] here.",
            "period": f"period {period + 1}",
            "document": f"d{document}",
        }
        for name, it in words.items()
        for at, (period, sense, form, document) in enumerate(
            zip(it.periods, it.senses, it.forms, it.documents, strict=True)
        )
    ]
    vectors = np.concatenate([it.vectors for it in words.values()])
    keys = {"sections": ["change"], "change": {"by": "period"}} | keys
    return write_study(
        folder, rows, vectors, {"marker": ["[", "]"]} | keys.pop("corpus", {}), **keys
    )
