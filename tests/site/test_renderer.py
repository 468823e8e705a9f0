"""The chart renderer's faults end in a site or in one line."""

import os
import resource
import sys
from xml.etree import ElementTree

import pytest
import vl_convert

import wordstrata
from small_study import write_small_study
from support import command
from wordstrata import UserError
from wordstrata.archive.verify import verify
from wordstrata.commands import cli
from wordstrata.site import renderer

LABEL = "a\x0b\x1b[31m\x01\uffff\x9bz"
SHOWN = r"a\x0b\x1b[31m\x01\uffff\x9bz"


def bars(label):
    encoding = {"x": {"field": "a", "type": "nominal"}}
    return {"data": {"values": [{"a": label}]}, "mark": "bar", "encoding": encoding}


def test_control_characters_are_shown_as_escapes(tmp_path, capsys):
    config = write_small_study(
        tmp_path, lambda n, row: row | {"sense": LABEL} if n % 2 else row, sections=["flows"]
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    texts = [text for svg in site.rglob("*.svg") for text in ElementTree.parse(svg).iter()]
    assert any((it.text or "").startswith(SHOWN[:12]) for it in texts)
    assert renderer.pdf_of(renderer.svg_of(bars(LABEL))).startswith(b"%PDF")
    cli._check(config)
    printed = capsys.readouterr().out
    assert SHOWN in printed and "\x1b" not in printed


def test_an_error_shows_control_characters_as_escapes(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["wordstrata", "check", f"{LABEL}.toml"])
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    assert SHOWN in capsys.readouterr().err


def test_an_abort_is_one_line_and_the_next_chart_is_drawn():
    with pytest.raises(UserError, match=r"^The chart renderer \(vl-convert\) stopped: .*$"):
        renderer._renderer.call("vegalite_to_svg", bars("a\x01"))
    assert "fine" in renderer.svg_of(bars("fine"))
    with pytest.raises(ValueError, match="conversion failed"):
        renderer.svg_of({"mark": "nonsense"})


@pytest.mark.usefixtures("long_build")
def test_the_script_is_the_renderers_own_bundle():
    assert renderer.vega_script() == vl_convert.javascript_bundle()


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit")
@pytest.mark.usefixtures("long_build")
def test_a_limit_on_address_space_costs_only_the_still_pictures(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (8 * 10**9, 8 * 10**9))

    config = write_small_study(tmp_path)
    cold = os.environ | {"WORDSTRATA_CACHE": str(tmp_path / "cache")}
    options = {"preexec_fn": limit, "env": cold, "cwd": tmp_path}
    built = command("build", config, **options)
    assert built.returncode == 0 and built.stderr.count("(ulimit -v) of 8.0 GB") == 1, built.stderr
    assert not verify(tmp_path / "output").faults
    assert not (tmp_path / "cache" / "pictures").exists()
    before = set(tmp_path.iterdir())
    drawn = command("figures", config, **options)
    assert drawn.returncode == 2 and drawn.stderr.count("\n") == 1 and "ulimit -v" in drawn.stderr
    assert set(tmp_path.iterdir()) == before and not list(tmp_path.glob(".*"))
