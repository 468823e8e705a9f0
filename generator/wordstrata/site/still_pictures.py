"""Draws a site's Vega-Lite charts as SVG files, which readers see when scripts are off."""

import functools
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib.metadata import version

from wordstrata.compute.cache import Cache, digest
from wordstrata.core.json_text import to_json
from wordstrata.core.progress import say
from wordstrata.site.chart_style import FONT, MUTED, Spec
from wordstrata.site.renderer import NoAddressSpace, svg_of

# Part of cache keys: raise it with any change to how a chart is drawn.
_VERSION = 3
_NO_PICTURE = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="320" height="60" viewBox="0 0 320 60">'
    f'<text x="160" y="34" text-anchor="middle" font-family="{FONT}" font-size="13" '
    f'fill="{MUTED}">This site was built without still pictures of charts.</text></svg>'
)

_say_once = functools.cache(say)


class StillPictures:
    """Draws charts in the background while the build goes on, and caches the pictures."""

    def __init__(self, cache: Cache) -> None:
        self._cache, self._thread = cache, ThreadPoolExecutor(1)
        self._pending: dict[str, tuple[str, Future[str] | str]] = {}
        """For each path: the cache key, and the SVG or the job that is drawing it."""

    def begin(self, path: str, spec: Spec) -> None:
        """Start to draw `spec` for the SVG file at `path` in the site, unless the cache has it."""
        key = digest(_VERSION, version("vl-convert-python"), to_json(spec))
        entry = self._cache.get("pictures", key)
        self._pending[path] = key, str(entry["svg"]) if entry else self._thread.submit(svg_of, spec)

    def collect(self) -> Iterator[tuple[str, str]]:
        """Wait for the pictures that were begun, and yield each one's path and SVG.

        The renderer cannot run under a limit on virtual memory (`ulimit -v`), which clusters often
        set. The SVG is then a short notice.
        """
        pending, self._pending = self._pending, {}
        for path, (key, picture) in pending.items():
            yield path, picture if isinstance(picture, str) else self._wait_and_cache(key, picture)

    def close(self) -> None:
        """Cancel the pictures whose drawing has not started."""
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _wait_and_cache(self, key: str, drawing: Future[str]) -> str:
        try:
            svg = drawing.result()
        except NoAddressSpace as error:
            _say_once(f"Note: still pictures of charts are left out. {error}")
            return _NO_PICTURE
        self._cache.put("pictures", key, {"svg": svg})
        return svg
