import base64
import io
import re
from xml.etree import ElementTree

from PIL import Image

from hostile import LABELS, WORD
from support import command


def test_every_section_gives_figures_with_escaped_captions(hostile_site, tmp_path):
    result = command("figures", hostile_site.parent / "config.toml", "-o", tmp_path)
    assert result.returncode == 0, result.stderr
    captions = (tmp_path / "figures.tex").read_text("utf-8")
    stems = re.findall(r"\\includegraphics\[.*\]\{([a-z0-9-]+)\.pdf\}", captions)
    assert len(set(stems)) == len(stems) == len(list(tmp_path.glob("*.svg")))
    assert {stem.split("-")[0] for stem in stems} == {
        "ratings",
        "matrices",
        "change",
        "flows",
        "radar",
        "neighbors",
        "map",
    }
    for stem in stems:
        assert (tmp_path / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        darkest, lightest = Image.open(tmp_path / f"{stem}.png").convert("L").getextrema()
        assert darkest < 128 < lightest
        ElementTree.parse(tmp_path / f"{stem}.svg")
    for caption in re.findall(r"\\caption\{(.*)\}", captions):
        assert not re.search(
            r"[\\{}%&#_$<>]", re.sub(r"\\text\w+\{\}|\\[%&#_$]|\{\\char34\}", "", caption)
        )
    assert "(a) Block" in captions
    assert "of neighbouring pairs have the same" in (tmp_path / "findings.tex").read_text("utf-8")
    assert "tabular" not in captions

    matrix = (tmp_path / f"{next(it for it in stems if 'layer-4' in it)}.svg").read_text("utf-8")
    texts = list(ElementTree.fromstring(matrix).itertext())
    assert {"a", "b", "Signature distance"} <= set(texts)
    assert any(text.startswith(LABELS[1]) for text in texts)
    assert any(text.startswith(WORD) for text in texts)
    cells = Image.open(io.BytesIO(base64.b64decode(re.search(r'base64,([^"]+)', matrix)[1])))
    assert cells.width >= 1900 and cells.width % 24 == 0


def test_figures_can_be_chosen(hostile_site, tmp_path):
    config = hostile_site.parent / "config.toml"
    few = ("figures", config, "-o", tmp_path, "--set", "sections=matrices", "--only")
    assert command(*few, "layer 4", "--only", WORD).stdout.startswith("Wrote 1 figure:")
    assert command(*few, "layer 0", "--only", "agreement").stdout.startswith("Wrote 2 figures")
    assert (tmp_path / "figures.tex").read_text("utf-8").count("\\caption") == 3
    assert len(list(tmp_path.glob("*.pdf"))) == 3 and command("verify", tmp_path).returncode == 0
    assert "Choose among: matrices" in command(*few, "layer 5").stderr
