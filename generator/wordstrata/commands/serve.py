"""`wordstrata serve`: a preview that is built again whenever one of its inputs changes."""

import tempfile
import threading
import traceback
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import watchfiles

from wordstrata.commands.preview import Preview
from wordstrata.commands.preview_server import PreviewServer
from wordstrata.commands.steps import inputs_of
from wordstrata.compute.workers import using_workers
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.terminal import visible

Stamps = dict[Path, tuple[int, int, int]]


def serve(
    file: Path,
    overrides: Sequence[str],
    port: int,
    jobs: int | None = None,
    stop: threading.Event | None = None,
) -> None:
    """Serve a config's site until `stop` is set or the user interrupts."""
    inputs = inputs_of(load_config(file, overrides))
    with (
        tempfile.TemporaryDirectory(prefix="wordstrata-", ignore_cleanup_errors=True) as scratch,
        using_workers(jobs, None),
        PreviewServer(port) as server,
        Preview(Path(scratch)) as preview,
        suppress(KeyboardInterrupt),
    ):
        print(f"Serving at {server.address}. Stop with Ctrl-C.", flush=True)
        while not (stop and stop.is_set()):
            # Stamps come before reading, so that a change during a build starts another.
            stamps = _stamps(inputs)
            try:
                server.report(is_building=True)
                config = load_config(file, overrides)
                inputs = inputs_of(config)
                stamps = {path: stamps.get(path, it) for path, it in _stamps(inputs).items()}
                sources = {path: it for path, it in stamps.items() if path != file}
                preview.update(config, sources, server.show)
                say("The site is up to date.")
            except Exception as error:  # The preview outlives any fault, and shows it.
                if not isinstance(error, UserError):
                    traceback.print_exc()
                say(f"Error: {error}")
                server.report(error=visible(str(error)) or type(error).__name__)
            _wait_for_change(inputs, stamps, stop)


def _stamps(inputs: Iterable[Path]) -> Stamps:
    """Return what changes with any of the files, or with those in any of the folders."""
    stamps = {}
    for root in inputs:
        inside = (it for it in root.rglob("*") if not _is_hidden(it.relative_to(root)))
        for path in (root, *inside):
            with suppress(OSError):
                if path.is_file():
                    stat = path.stat()
                    stamps[path] = stat.st_mtime_ns, stat.st_size, stat.st_ino
    return stamps


def _is_hidden(path: Path) -> bool:
    return any(part.startswith(".") for part in path.parts) or path.name.endswith("~")


def _wait_for_change(inputs: list[Path], stamps: Stamps, stop: threading.Event | None) -> None:
    # Editors save by renaming, which only a watch on the folder sees.
    folders = {it.absolute().parent for it in (*inputs, *stamps)}
    wakings = watchfiles.watch(
        *filter(Path.is_dir, folders),
        watch_filter=None,
        recursive=False,
        stop_event=stop,
        rust_timeout=1000,
        yield_on_timeout=True,
    )
    if _stamps(inputs) == stamps:
        next((True for _ in wakings if _stamps(inputs) != stamps), None)
