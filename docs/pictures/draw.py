"""Redraws the manual's pictures from the demo and SemCor. Run it with `make pictures`."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import wordstrata
from browser.chromium import find_chromium
from support import DEMO, MINILM, shared_data, study_of
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config

WIDTH, SAVED_WIDTH, COLOURS = 1180, 880, 96
COMPARISON = {
    "title": "Which model separates word senses best?",
    "words": "all",
    "sections": ["compare"],
    "models": [
        {"name": "distilbert/distilbert-base-uncased", "label": "DistilBERT"},
        {
            "name": "distilbert/distilbert-base-uncased-finetuned-sst-2-english",
            "label": "DistilBERT-SST2",
        },
        {"name": "distilbert/distilgpt2", "label": "DistilGPT2"},
    ],
    "corpus": {"path": str(shared_data("semcor"))},
    "compare": {"words": 30},
}


def treebank_audit(folder):
    """Audit the parts of speech in the first 800 sentences of UD English EWT 2.2."""
    sentences = shared_data("ud/en_ewt-r2.2.conllu").read_text("utf-8").split("\n\n")[:800]
    (path := folder / "ewt.conllu").write_text("\n\n".join([*sentences, ""]), "utf-8")
    config = {"words": "all", "models": [MINILM], "sections": ["review"], "layers": [4]}
    config |= {"corpus": {"path": str(path)}, "review": {"tag": "upos"}}
    return wordstrata.build(config, folder / "treebank").parent


def pages(folder):
    """Return by name each picture's address, and the element that it starts at and its height."""
    site = wordstrata.build(DEMO, folder / "demo").parent
    keys = ["words=all", "sections=[review]", f"models={MINILM}"]
    audit = wordstrata.build(DEMO, folder / "audit", overrides=keys).parent
    compare = wordstrata.build(COMPARISON, folder / "compare")
    packet = write_packet(load_config(DEMO), folder / "review.html")

    entries = site.glob("senses-*.html")
    entry = next(page for page in entries if "<title>cell: Senses" in page.read_text("utf-8"))

    def address(name, word="state"):
        key = study_of(site, word)["data"].rpartition("/")[2]
        return (site / f"{name}-{key}.html").as_uri()

    return {
        "compare": (compare.with_name("compare.html").as_uri(), "h1", 740),
        "overview": (compare.as_uri(), "h1", 720),
        "findings": ((site / "findings.html").as_uri(), "h1", 560),
        "matrix": (address("matrices") + "#select=label:0:1", "#workbench", 740),
        "flows": (address("flows"), "h1", 840),
        "map": ((site / "map.html").as_uri(), "h1", 900),
        "change": (address("change", "cell"), "h1", 740),
        "neighbours": ((site / "neighbors.html").as_uri(), "h1", 860),
        "sense-neighbours": (address("neighbors", "cell"), "h1", 610),
        "radar": (address("radar", "cell"), "h1", 860),
        "ranking": ((site / "change.html").as_uri(), ".ranking", 300),
        "ratings": ((site / "ratings.html").as_uri(), "#layers", 440),
        "senses": (entry.as_uri(), "h1", 620),
        "audit": ((audit / "audit.html").as_uri(), "h1", 560),
        "confusions": ((treebank_audit(folder) / "audit.html").as_uri(), "h1", 740),
        "review": ((site / "review.html").as_uri(), ".desk", 700),
        "packet": (packet.as_uri(), "h1", 740),
    }


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
        for name, (address, first, height) in pages(Path(folder)).items():
            page = browser.new_page(viewport={"width": WIDTH, "height": 1000})
            page.goto(address)
            page.wait_for_selector("main[data-ready], main:not([data-page])")
            page.wait_for_timeout(500)  # Vega paints an image once the browser has decoded it.
            top = page.locator(first).first.bounding_box()["y"] - 12
            clip = {"x": 0, "y": top, "width": WIDTH, "height": height}
            picture = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
            size = (SAVED_WIDTH, picture.height * SAVED_WIDTH // WIDTH)
            small = picture.convert("RGB").resize(size, Image.Resampling.LANCZOS)
            small = small.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
            small.save(Path(__file__).with_name(f"{name}.png"), optimize=True)


if __name__ == "__main__":
    main()
