"""Sets up the Jinja templates of a site, and supplies its scripts, styles and security policy.

The filters with which templates write numbers and lists are here too.
"""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future
from functools import lru_cache, partial
from hashlib import sha256
from importlib.metadata import version
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import groupby
from threading import Thread
from typing import Any

import jinja2
from jinja2.filters import do_truncate

from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.packing import as_array
from wordstrata.compute.tasks import Task
from wordstrata.core.json_text import to_json
from wordstrata.core.version import __version__
from wordstrata.site.glossary import term, with_terms
from wordstrata.site.prose import markdown_html
from wordstrata.site.renderer import vega_script

VEGA = "vega.js"
"""The name of the script with the chart libraries Vega, Vega-Lite and Vega-Embed."""
_NO_PACKAGES: Mapping[str, str] = {}
STYLES = {
    "site.css": "site",
    "matrix.css": "views/matrix",
    "senses.css": "views/senses",
    "change.css": "sections/change",
    "compare.css": "sections/compare",
    "ratings.css": "sections/ratings",
    "review.css": "sections/review",
    "flows.css": "sections/flows",
    "radar.css": "sections/radar",
    "neighbors.css": "sections/neighbors",
    "map.css": "sections/map",
}
"""Each stylesheet's folder in templates/. Every page loads all of them in this order, because one
section's page may use another's rules."""


def data_script(path: str, value: Any) -> str:
    """Return a script that hands `value` as JSON to the page that calls `loadData(path)`.

    Data must be a script because browsers forbid `fetch` on `file://` pages. Users' text must never
    be a key in `value`, since JavaScript treats a key such as `__proto__` specially.
    """
    return f"receiveData({to_json(path)},{to_json(value)});\n".replace("<", "\\u003c")


def static_text(name: str, cache: Cache, packages: Mapping[str, str] = _NO_PACKAGES) -> str:
    """Return the content of a static file: Vega, a page's script, a stylesheet or the licences.

    `packages` maps the name of each plugin's section to the Python package that holds its files.
    """
    if name == VEGA:
        return _vega_task().result(cache)["bundle"].tobytes().decode()
    folder = "bundles" if name.endswith(".js") else STYLES.get(name, "site")
    file = _outside_file(name, packages) or files("wordstrata.templates") / folder / name
    return file.read_text("utf-8")


def prepare_vega(cache: Cache) -> None:
    """Start to bundle Vega's script in the background if it is not cached, as that is slow."""
    task = _vega_task()
    if cache.get(task.name, task.key) is None:
        _vega_ahead()


@lru_cache(maxsize=1)
def _vega_ahead() -> Future[str | None]:
    """Start the thread that bundles Vega, once. Its result is None after a failure."""

    def bundle() -> None:
        try:
            script.set_result(vega_script())
        except Exception:  # Whoever needs the script tries again, and reports the fault.
            script.set_result(None)

    script: Future[str | None] = Future()
    Thread(target=bundle, daemon=True).start()
    return script


def _vega_task() -> Task:
    renderer = (version("vl-convert-python"),)
    return Task(name="assets", version=renderer, function=_vega_bundle, inputs={})


def _vega_bundle() -> Arrays:
    return {"bundle": as_array(_vega_ahead().result() or vega_script())}


def _outside_file(name: str, packages: Mapping[str, str]) -> Traversable | None:
    """Find a file named "section/file" in the package of a plugin's section, or return None."""
    section, _, file = name.partition("/")
    return files(packages[section]) / file if section in packages else None


def security_policy(inline_scripts: Sequence[str] = (), scripts_from: str = "") -> str:
    """Return a page's Content-Security-Policy, which forbids all requests to other sites.

    A page of a folder may load the site's own files. A page with `inline_scripts` may run only
    those, and scripts from the sources in `scripts_from`. Vega needs `eval`, so that is allowed.
    """
    digests = (b64encode(sha256(script.encode()).digest()).decode() for script in inline_scripts)
    hashes = [f"'sha256-{digest}'" for digest in dict.fromkeys(digests)]
    # Browsers differ on whether 'self' covers file:// pages.
    local = [] if inline_scripts else ["'self'", "file:"]
    directives = {
        "default-src": ["'none'"],
        "script-src": [*local, *hashes, *scripts_from.split(), "'unsafe-eval'"],
        "style-src": [*local, "'unsafe-inline'"],
        "img-src": [*local, "data:", "blob:"],
        "base-uri": ["'none'"],
        "form-action": ["'none'"],
    }
    return "; ".join(" ".join([name, *sources]) for name, sources in directives.items())


def environment(packages: Mapping[str, str] = _NO_PACKAGES) -> jinja2.Environment:
    """Return the Jinja environment for a site's pages, with autoescaping and our filters.

    `packages` maps the name of each plugin's section to the Python package that holds its
    templates.
    """
    templates = files("wordstrata.templates")

    def source(name: str) -> str | None:
        places = (_outside_file(name, packages), templates / name, templates / "sections" / name)
        return next((file.read_text("utf-8") for file in places if file and file.is_file()), None)

    jinja = jinja2.Environment(
        loader=jinja2.FunctionLoader(source),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters |= {"percent": "{:.0%}".format, "counted": counted, "listed": listed}
    jinja.filters |= {"markdown": markdown_html, "layers": layer_phrase, "readable": readable}
    jinja.filters |= {"decimal": decimal, "with_terms": with_terms}
    jinja.filters["truncate"] = partial(do_truncate, jinja, end="…")
    jinja.globals |= {"version": __version__, "term": term}
    return jinja


def counted(count: int, noun: str) -> str:
    """Write a count with a regular noun, as in "1 use" or "1,200 uses"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def decimal(value: float, style: str = ".2f") -> str:
    """Write a number with a true minus sign, and with no sign if it rounds to zero."""
    text = format(value, style)
    return text.replace("-", "−") if text.strip("+-0.%") else text.lstrip("+-")


def listed(items: Iterable[object]) -> str:
    """Join one or more items as in "a, b and c"."""
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def readable(name: str) -> str:
    """Write a file's name as words, such as "noun features" for noun-features.csv."""
    stem = re.fullmatch(r"(.+?)\.(csv|tsv|txt|xlsx|jsonl?|parquet)(\.gz)?", name, re.IGNORECASE)
    return re.sub(r"[-_]+", " ", stem[1]) if stem else name


def layer_phrase(layers: Iterable[int]) -> str:
    """Write ascending layers as "layer 3" or "layers 0 to 4, 7 and 9"."""
    layers = list(layers)
    parts: list[object] = []
    for _, places in groupby(enumerate(layers), key=lambda pair: pair[1] - pair[0]):
        run = [layer for _, layer in places]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"layer{'s' if len(layers) > 1 else ''} {listed(parts)}"
