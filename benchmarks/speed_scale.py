"""Time, memory and size for a whole corpus, and for ten times the usual study."""

import json
from collections import Counter
from pathlib import Path

from measuring import MINILM, Measured, build, report, site_megabytes, write_config
from speed_pages import answer_seconds, first_paint_of, first_study

from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.corpus_files import CorpusFiles


def _cost(measured: Measured, config: Path) -> tuple[str, str, str]:
    size = f"{measured.megabytes:,.0f} MB of memory; a site of {site_megabytes(config):,.0f} MB"
    return f"{measured.seconds:,.0f} s", "", size


def _audit(folder: Path, least: int) -> None:
    folder.mkdir()
    lines = (f"audit.min_instances = {least}", "audit.min_labels = 1")
    keys = {"words": "all", "models": [MINILM], "sections": ["matrices", "review"]}
    config = write_config(folder, *lines, **keys)
    measured = build(config)
    index = (folder / "site/data/audit/words.jsonl").read_text("utf-8").splitlines()
    instances = sum(json.loads(line)["instances"] for line in index)
    work = f"Audit of the {len(index):,} lemmas with {least:,} uses: {instances:,} instances"
    report(work, *_cost(measured, config))


def whole_corpus(folder: Path) -> None:
    _audit(folder / "all", 50)


def more_words(folder: Path) -> None:
    config = load_config(write_config(folder, words="all", models=[MINILM]))
    counts = Counter(word for word, _ in CorpusFiles(config, Notices()).instances())
    for words in (10, 100):
        _audit(folder / str(words), counts.most_common(words)[-1][1])


def large_study(folder: Path) -> None:
    for size in (1250, 2500, 5000):
        (own := folder / str(size)).mkdir()
        keys = {"words": ["be"], "models": [MINILM], "layers": [3, 6]}
        config = write_config(own, most=size, sections=["matrices", "review", "flows"], **keys)
        work = f"One study of {size:,} instances, two layers"
        report(work, *_cost(build(config), config))
    page, data = first_study(config)
    orders = json.loads((data / "orders.json").read_text("utf-8"))
    gap = max(1 - order["lower_bound"] / order["length"] for order in orders)
    answers = answer_seconds(page, {"search": ("#search", "was"), "layer": ("#layer", "0")})
    result = f"search {answers['search']:.1f} s; new layer {answers['layer']:.1f} s; gap {gap:.2%}"
    report("Its matrix page, until it is live", f"{first_paint_of(page)[1]:.1f} s", "", result)
