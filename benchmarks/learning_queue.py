"""Real corrections found by the queue that learns, beside the fixed order. See docs/audit.md.

python benchmarks/learning_queue.py [NAME ...]

The maintainers' later corrections play the annotator. The first figures come from a packet in
Chromium, and those of the second round from `data/audit/suspects.jsonl` with `review.decisions`.
"""

import argparse
import csv
import json
import sys
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright
from public_words import DATA
from real_errors import SETS, ErrorSet

import wordstrata
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.corpus_files import CorpusFiles

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser.chromium import find_chromium

CARDS, FIRST_ROUND = 200, 100
# It answers card after card by the page's own buttons, and counts the errors that it has seen.
# "Unsure" answers a card that cannot be scored, which teaches nothing and is not counted.
_ANNOTATOR = """([truth, cards]) => {
  const press = (key) => document.querySelector(`#card [data-key=${key}]`).click();
  let [seen, found] = [0, 0];
  while (seen < cards && document.getElementById("finished").hidden) {
    const members = [...document.querySelectorAll("#card .members li")];
    const ids = members.map((it) => it.querySelector(".about").lastChild.textContent);
    if (!ids.length) ids.push(document.querySelector("#card h2").textContent.split(" · ").at(-1));
    const isOfExtent = /^Possibly/.test(document.querySelector("#card > p > b")?.textContent);
    const answers = ids.map((id) => (isOfExtent ? null : id in truth ? truth[id] : ""));
    seen += answers.some((it) => it !== null);
    found += answers.filter(Boolean).length;
    for (const answer of new Set(answers)) {
      for (const item of document.querySelectorAll("#card .members li")) {
        const id = item.querySelector(".about").lastChild.textContent;
        const box = item.querySelector("input");
        if (box.checked !== (answers[ids.indexOf(id)] === answer)) box.click();
      }
      if (!answer) press(answer === null ? "U" : "K");
      else {
        document.querySelector("#card [data-key=N]").value = answer;
        document.querySelector("#card form").requestSubmit();
      }
    }
  }
  return found;
}"""


def truth_of(errors: ErrorSet) -> dict[str, str | None]:
    """Return by id the right label of each error, and None for a use that cannot be scored."""
    path = DATA / "errors" / f"{errors.corrections}.corrections.tsv"
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    return {errors.id_of(it): it["new"] if it["kind"] == "sporadic" else None for it in rows}


def in_a_packet(packet: Path, truth: Mapping[str, str | None]) -> list[int]:
    """Return the errors on the first cards, in the fixed order and in the order that learns."""
    fixed = packet.with_name("fixed.html")
    page = packet.read_text("utf-8")
    # The policy lists the checksum of the script that is changed here.
    page = page.replace("Content-Security-Policy", "", 1)
    fixed.write_text(page.replace('"learns":true', '"learns":false'), "utf-8")
    with sync_playwright() as playwright:
        browser, found = playwright.chromium.launch(executable_path=find_chromium(playwright)), []
        for file in (fixed, packet):
            with browser.new_page() as tab:
                tab.goto(file.as_uri())
                tab.wait_for_selector("main[data-ready]")
                found.append(tab.evaluate(_ANNOTATOR, [truth, CARDS]))
    return found


def in_a_second_round(
    values: dict[str, Any], truth: Mapping[str, str | None], folder: Path
) -> list[int]:
    """Return the errors among labels 101 to 200, in the fixed order and after 100 answers."""

    def scored(records: Iterable[dict[str, Any]]) -> list[str]:
        return [it["id"] for it in records if truth.get(it["id"], "") is not None]

    fixed, tag = scored(wordstrata.analyse(values).suspects()), values["review"]["tag"]
    first = set(fixed[:FIRST_ROUND])
    decisions = [
        {"word": word, "id": use.id, "tag": tag, "fingerprint": use.fingerprint}
        | {"label": use.tags[tag], "new_label": truth.get(use.id, "")}
        | {"action": "change" if use.id in truth else "keep"}
        for word, use in CorpusFiles(config_from_values(values, []), Notices()).instances()
        if use.id in first
    ]
    content = {"kind": "wordstrata-decisions", "format": 1, "annotator": "The maintainers"}
    (file := folder / "decisions.json").write_text(json.dumps(content | {"decisions": decisions}))
    later = wordstrata.analyse(values | {"review": {"tag": tag, "decisions": [str(file)]}})
    learnt = scored(it for it in later.suspects() if not it["decided"])
    rounds = fixed[FIRST_ROUND:CARDS], learnt[: CARDS - FIRST_ROUND]
    return [sum(name in truth for name in names) for names in rounds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["english", "french", "entities"])
    print("| Set | 200 cards, fixed | learning | Second round, fixed | learning | Packet |")
    for name in parser.parse_args().sets:
        values, truth = SETS[name].config(None), truth_of(SETS[name])
        # One word gets pages, since each is encoded again in all layers.
        values["audit"] |= {"most_suspect": 1}
        with tempfile.TemporaryDirectory() as folder:
            packet = write_packet(config_from_values(values, []), Path(folder, "packet.html"))
            found = [*in_a_packet(packet, truth), *in_a_second_round(values, truth, Path(folder))]
            size = f"{packet.stat().st_size / 1e6:.1f} MB"
        print(f"| {name} | {' | '.join(map(str, found))} | {size} |", flush=True)


if __name__ == "__main__":
    main()
