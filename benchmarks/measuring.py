"""What the speed benchmarks share: configs on SemCor, and commands timed in their own process."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import psutil
from public_words import DATA

BERT = "google-bert/bert-base-uncased"
GPT2 = "openai-community/gpt2"
MINILM = "sentence-transformers/all-MiniLM-L6-v2"


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    """The peak of the process and its children together."""
    messages: str


def report(work: str, ours: str, beside: str, result: str) -> None:
    print(f"| {work} | {ours} | {beside} | {result} |", flush=True)


def write_config(folder: Path, *lines: str, most: int = 500, **keys: Any) -> Path:
    corpus = {"path": str(DATA / "semcor"), "glosses": str(DATA / "wordnet"), "max_instances": most}
    values = keys | {f"corpus.{key}": value for key, value in corpus.items()}
    path = folder / "config.toml"
    path.write_text("\n".join([*(f"{k} = {json.dumps(v)}" for k, v in values.items()), *lines]))
    return path


def python(arguments: Sequence[object], cache: Path | None = None, status: int = 0) -> Measured:
    environment = os.environ | ({"WORDSTRATA_CACHE": str(cache)} if cache else {})
    with tempfile.TemporaryFile("w+") as log:
        start, peak = time.perf_counter(), 0
        line = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(line, env=environment, stdout=log, stderr=log)
        while True:
            try:
                ended = process.wait(0.25 if peak else 1)
                break
            except (psutil.TimeoutExpired, subprocess.TimeoutExpired):
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
        seconds = time.perf_counter() - start
        log.seek(0)
        messages = log.read()
    if ended != status:
        raise SystemExit(messages)
    return Measured(seconds, peak / 1e6, messages)


def build(config: Path, *options: str, before: Sequence[str] = ()) -> Measured:
    """With the site and the cache beside the config."""
    arguments = ["-m", "wordstrata", "build", config, "-o", config.parent / "site", *options]
    return python([*before, *arguments], config.parent / "cache")


def served_seconds(config: Path, edits: Iterable[str], cache: Path, *options: str) -> list[float]:
    """Time how soon `serve` has its first site, and a new one after each new text of the config."""
    line = [sys.executable, "-m", "wordstrata", "serve", config, "--port", "0", *options]
    environment, start = os.environ | {"WORDSTRATA_CACHE": str(cache)}, time.perf_counter()
    with subprocess.Popen(line, env=environment, stdout=subprocess.PIPE, text=True) as server:
        address = server.stdout.readline().split()[2].rstrip(".") + "_preview/state"

        def version_after(last: str) -> str:
            while (version := json.load(urlopen(address))["version"]) == last:
                time.sleep(0.05)
            return version

        version, seconds = version_after(""), [time.perf_counter() - start]
        for text in edits:
            time.sleep(1)
            start = time.perf_counter()
            config.write_text(text, "utf-8")
            version = version_after(version)
            seconds.append(time.perf_counter() - start)
        server.terminate()
    return seconds


def site_megabytes(config: Path) -> float:
    files = (config.parent / "site").rglob("*")
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def report_estimates(config: Path, seconds: float, *options: str) -> None:
    """Set what `wordstrata check` estimates beside the time and size of the finished build."""
    said = python(["-m", "wordstrata", "check", config, *options], config.parent / "cache").messages
    time_said, size_said = (re.search(f"{name}: (.*)", said)[1] for name in ("Time", "of the site"))
    measured = f"{seconds:.0f} s, {site_megabytes(config):.1f} MB"
    report("The estimates of `check` for that", f"{time_said}, {size_said}", measured, "")
