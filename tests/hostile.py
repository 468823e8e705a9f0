"""A small project with every section, in which all that a user can name is an attack."""

import numpy as np

from annotation.deciding import Project
from support import DEMO, MINILM, read_table, write_config, write_table

MARKUP = "</script><img src=x onerror=alert(1)>{{ 1+1 }}'\"&amp\\"
FILE = "<img src=x onerror=alert(1)>'&"
WORD = "../<b>cell"
LABELS = [f"=1+1 {MARKUP}", "__proto__", "50% \\input{x} #_$"]
AUTHOR, ANNOTATOR, HOME = "Quux <i>Authorname", "Zyx <u>Annotatorname", "home-of-username"
SECRET = "not to be shared"


def write_project(root, **changes):
    """Every path in it is absolute."""
    folder = root / HOME
    folder.mkdir(exist_ok=True)
    demo = [row for row in read_table(DEMO.parent / "demo/corpus.csv") if row["word"] == "cell"]
    senses = list(dict.fromkeys(row["sense"] for row in demo))[:3]
    lead = f"{SECRET} 🔋 {MARKUP} one two "
    rows = [
        {
            "id": f"<i>{number}",
            "word": WORD,
            "text": f"{lead}{row['text']} three four {SECRET}",
            "start": len(lead) + int(row["start"]),
            "end": len(lead) + int(row["end"]),
            "sense": LABELS[senses.index(row["sense"])],
            "annotator": ANNOTATOR,
            "period": LABELS[number % 2],
            "translation": f"Satz {number} is {SECRET[::-1]}",
            "a.b[0]<i>": f"{lead}{number % 2}",
        }
        for number, row in enumerate([row for row in demo if row["sense"] in senses][:24])
    ]
    corpus = write_table(folder / f"{FILE}.csv", rows)
    project = Project(folder, corpus, words=[WORD])
    other = next(label for label in LABELS if label != rows[0]["sense"])
    decisions = [project.decide(name, {"<i>0": other}) for name in (ANNOTATOR, "Second")]

    random = np.random.default_rng(0)
    words = [MARKUP, "__proto__", "constructor", "datum.x", *(f"word{n}" for n in range(16))]
    for name in ("a", "b"):
        vectors = random.normal(size=(len(words), 8))
        np.savez(folder / f"{FILE}{name}.npz", words=np.array(words), vectors=vectors)
    counts = [
        {"word": word, "feature": feature, "count": random.integers(1, 9)}
        for word in words
        for feature in words[:5]
    ]
    classes = [{"word": word, "class": LABELS[n % 3]} for n, word in enumerate(words)]
    pairs = "".join(f"word{n}\tword{n + 1}\t{n}\n" for n in range(9))
    (folder / f"{FILE}.tsv").write_text(pairs)
    rated = [
        {"text1": a["text"], "text2": b["text"], "rating": number % 4}
        | {f"{end}{side}": row[end] for side, row in ((1, a), (2, b)) for end in ("start", "end")}
        | {"annotator": ANNOTATOR, "word": WORD}
        for number, (a, b) in enumerate(zip(rows[:12], rows[12:], strict=True))
    ]
    keys = {
        "title": MARKUP,
        "authors": [{"name": AUTHOR, "affiliation": MARKUP}],
        "abstract": f"{MARKUP} *stressed* [ours](https://lab.example/quux) lab.example/x",
        "license": "CC BY 4.0",
        "doi": "10.5281/quux<b>",
        "url": 'https://lab.example/"quux',
        "date": "2026-03-04",
        "words": [WORD],
        "models": [{"name": MINILM, "label": MARKUP}],
        "layers": [0, 4],
        "sections": None,
        "corpus": {"path": corpus, "credit": MARKUP},
        "change": {"by": "period"},
        "ratings": {"path": write_table(folder / f"{FILE}pairs.csv", rated), "credit": MARKUP},
        "review": {"decisions": decisions},
        "radar": {"pairs": [[MARKUP, "b"], ["c", "d"]], "sample_size": 50, "layers": [4]},
        "spaces": [{"name": MARKUP + n, "path": folder / f"{FILE}{n}.npz"} for n in "ab"],
        "neighbors": {
            "queries": ["__proto__"],
            "similarity": folder / f"{FILE}.tsv",
            "vocabulary": 30,
        },
        "map": {
            "features": write_table(folder / f"{FILE}features.csv", counts),
            "gold": write_table(folder / f"{FILE}gold.csv", classes),
        },
        "notes": [
            {"text": "[a](javascript:alert(1)) ![b](https://lab.example/b.png) " + MARKUP},
            {"text": f"Block {MARKUP}", "word": WORD, "layer": 4, "range": ["<i>1", "<i>2"]},
            {"text": "Two", "word": WORD, "ids": ["<i>3", "<i>4"]},
        ],
    }
    keys["corpus"] |= changes.pop("corpus", {})
    return write_config(folder, **keys | changes)
