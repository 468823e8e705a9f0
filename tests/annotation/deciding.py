"""Decisions files, written as the review page writes them."""

import json

from support import MINILM, write_config
from wordstrata.commands.merge import merge
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus


class Project:
    def __init__(self, folder, path="corpus.csv", tag="sense", words=("cell",), **corpus):
        self.folder, self.tag, self.words = folder, tag, list(words)
        self.corpus = {"path": path, **corpus}

    def config(self, **corpus):
        keys = {"words": self.words, "corpus": self.corpus | corpus, "review": {"tag": self.tag}}
        return load_config(write_config(self.folder, models=[MINILM], **keys))

    def instances(self, **corpus):
        word = load_corpus(self.config(**corpus), Notices()).words[0]
        return {instance.id: instance for instance in word.instances}

    def labels(self, **corpus):
        return {name: it.tags.get(self.tag) for name, it in self.instances(**corpus).items()}

    def decide(self, annotator, choices, time="2026-01-01"):
        """`choices` gives, by id, "keep", "unsure" or a label."""
        instances = self.instances()
        decisions = [
            {
                "word": self.words[0],
                "id": name,
                "tag": self.tag,
                "fingerprint": instances[name].fingerprint,
                "label": instances[name].tags.get(self.tag, ""),
                "action": choice if choice in ("keep", "unsure") else "change",
                "new_label": "" if choice in ("keep", "unsure") else choice,
                "time": time,
            }
            for name, choice in choices.items()
        ]
        content = {"kind": "wordstrata-decisions", "format": 1, "annotator": annotator}
        path = self.folder / f"{annotator}-{time}.json"
        path.write_text(json.dumps(content | {"decisions": decisions}))
        return path

    def merge(self, *files, output="merged"):
        return merge(self.config(), files, self.folder / output)
