"""Implements `wordstrata serve`, a local preview that is rebuilt whenever an input file changes."""

import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from wordstrata.commands.preview import Preview
from wordstrata.commands.preview_server import PreviewServer
from wordstrata.commands.steps import inputs_of
from wordstrata.commands.watching import WatchedFiles
from wordstrata.compute.scratch import scratch_folder
from wordstrata.compute.workers import using_workers
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.terminal import visible
from wordstrata.sources.files.finding import reporting_searches


def serve(
    file: Path,
    overrides: Sequence[str],
    port: int,
    jobs: int | None = None,
    stop: threading.Event | None = None,
) -> None:
    """Build and serve the site of the config `file`, until `stop` is set or Ctrl-C is pressed.

    A failed build is reported in the terminal and on the page, and the last good site stays up.
    """
    watched = WatchedFiles()
    with (
        reporting_searches(watched.add),
        scratch_folder() as scratch,
        using_workers(jobs, None),
        PreviewServer(port) as server,
        Preview(scratch) as preview,
        suppress(KeyboardInterrupt),
    ):
        print(f"Serving at {server.address}. Stop with Ctrl-C.", flush=True)
        while not (stop and stop.is_set()):
            # Note the files' state before reading them, so that an edit during a build is seen.
            watched.renew()
            try:
                server.report(is_building=True)
                config = load_config(file, overrides)
                for path in inputs_of(config):
                    watched.add(path)
                preview.update(config, partial(watched.stamps, without=file), server.show)
                say("The site is up to date.")
            except Exception as error:  # The preview outlives any fault, and shows it.
                if not isinstance(error, UserError):
                    traceback.print_exc()
                say(f"Error: {error}")
                server.report(error=visible(str(error)) or type(error).__name__)
            watched.wait_for_change(stop)
