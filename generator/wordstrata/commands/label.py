"""Implements `wordstrata label`, which gives a sense to every use of the words in a whole corpus.

Each unlabelled use gets the label of the most similar examples. The examples are the corpus's
labelled uses, induced senses that a person has named, or a reference corpus. The command writes
labels.csv, the same rows as labels.jsonl, and the tagger's accuracy in accuracy.jsonl.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from wordstrata.commands.steps import inputs_of
from wordstrata.compute.cache import Cache
from wordstrata.compute.scratch import scratch_folder
from wordstrata.config.registry import chosen_sections
from wordstrata.core.errors import UserError
from wordstrata.core.json_text import json_lines
from wordstrata.core.label_origins import (
    MODEL_LABELLED,
    NAMED_GROUP,
    companion_tags,
    confidence_tag,
    gold_label,
    origin_of,
    origin_tag,
)
from wordstrata.core.records import NAMED_SENSE, YEAR, Corpus, Instance, Notices, Word, gloss_key
from wordstrata.encoding.model_pool import model_pool_scope
from wordstrata.encoding.taggers import apply_taggers
from wordstrata.run.plan import Plan, make_plan
from wordstrata.run.run import running
from wordstrata.run.tagging import example_encoder, examples_for, report_labels, wordnet_for
from wordstrata.sections.planning import plan_for
from wordstrata.settings import Config, TaggerSettings
from wordstrata.site.folder_output import FolderOutput
from wordstrata.sources.corpus.examples import draw_examples, own_uses
from wordstrata.sources.corpus.main_tag import SENSE_TAGS
from wordstrata.sources.files.spreadsheet_csv import protect, write_sheet
from wordstrata.studies.example_tagger import ExampleTagger, TaggerAccuracy
from wordstrata.studies.withholding import cut_word

TABLE, LINES, ACCURACY = "labels.csv", "labels.jsonl", "accuracy.jsonl"
_USES_AT_A_TIME = 5000

Record = dict[str, str | float]


def label(config: Config, output: Path) -> list[str]:
    """Label all the uses, write them into the folder `output`, and return the lines to print."""
    if not config.has_studies or config.mode != "listed":
        raise UserError(
            f"{config.file}: label needs a list of words, models and a [corpus]. "
            "Add what is missing."
        )
    folder, notices = FolderOutput(output, "wordstrata label", inputs_of(config)), Notices()
    plan = make_plan(config, Cache())
    notices.restore(plan.notices.all())
    with folder.publishing() as stage, scratch_folder() as scratch, model_pool_scope():
        words, tag, accuracies, glossed = _labelled(replace(plan, notices=notices), scratch)
        # A main tag is never withheld, although a name like "state of the Union" quotes the text.
        cut = (cut_word(replace(word, main_tag=tag), config, notices) for word in words)
        records = [record for word in cut for record in _records(word, tag, glossed)]
        columns = list(dict.fromkeys(key for record in records for key in record))
        rows = ({protect(key): record.get(key, "") for key in columns} for record in records)
        (stage / TABLE).write_bytes(write_sheet(list(map(protect, columns)), rows))
        (stage / LINES).write_text(json_lines(records), "utf-8")
        (stage / ACCURACY).write_text(json_lines(map(asdict, accuracies)), "utf-8")
        folder.write_manifest(stage)
    return [
        *(f"Note: {notice}." for notice in notices.all()),
        f"Wrote {len(records):,} uses to {folder.path / TABLE}, and the same rows to {LINES}",
    ]


def _labelled(plan: Plan, scratch: Path) -> tuple[list[Word], str, list[TaggerAccuracy], Corpus]:
    """Label all uses of the words, and not only a sample.

    Returns the labelled words, the name of the tag, the tagger's accuracy for each word, and an
    empty corpus that holds the labels' glosses.
    """
    config, by_word = plan.config, defaultdict[str, list[Instance]](list)
    for name, use in own_uses(config, [word.name for word in plan.corpus.words]):
        by_word[name].append(use)
    words = [replace(word, instances=tuple(by_word[word.name])) for word in plan.corpus.words]
    corpus = apply_taggers(
        replace(plan.corpus, words=tuple(words)), config, plan.cache, plan.notices
    )
    configured = [
        pair
        for pair in zip(config.taggers, plan.taggers, strict=True)
        if pair[0].kind == "examples"
    ]
    if configured[1:]:
        raise UserError(
            f"{config.file}: label fills in one tag, but two taggers learn from examples. Keep one."
        )
    present = (tag for tag in SENSE_TAGS if any(tag in word.tags for word in words))
    usual = TaggerSettings(tag=config.review.tag or next(present, NAMED_SENSE), kind="examples")
    settings, model = configured[0] if configured else (usual, plan.models[0])
    words = [_with_origins(*pair) for pair in zip(words, corpus.words, strict=True)]
    tag = settings.tag
    if settings.reference:
        examples = examples_for(settings, words, plan)
    else:
        words = _with_named_senses(words, tag, plan)
        uses = ((word.name, use) for word in words for use in word.instances)
        examples = draw_examples(uses, tag, settings.max_examples, config)
    if not examples.words and tag not in corpus.model_labelled:
        raise UserError(
            f"{config.file}: no use has a {tag} label to learn from. Name the induced senses in a "
            "packet or in senses.names, label a few uses, or give a tagger a reference."
        )
    wordnet = wordnet_for(settings, examples, words, plan)
    tagger = ExampleTagger(tag, examples, words, example_encoder(model, plan, scratch), wordnet)
    words = [_in_parts(word, tagger) for word in words]
    accuracies = tagger.accuracies()
    report_labels(tag, words, accuracies, plan.notices)
    glosses = {**(wordnet.glosses if wordnet else {}), **examples.glosses, **corpus.glosses}
    defined = (entry for entry in config.senses.names if entry.definition)
    glosses |= {gloss_key(entry.word, entry.name): entry.definition for entry in defined}
    return words, tag, accuracies, Corpus((), glosses)


def _with_origins(before: Word, after: Word) -> Word:
    """Mark the labels that other taggers added as model-labelled, so that they are not examples."""
    uses = []
    for old, new in zip(before.instances, after.instances, strict=True):
        added = (tag for tag in new.tags if new.labels(tag) and not old.labels(tag))
        origins = dict.fromkeys(map(origin_tag, added), MODEL_LABELLED)
        uses.append(replace(new, tags={**new.tags, **origins}))
    return replace(after, instances=tuple(uses))


def _with_named_senses(words: Sequence[Word], tag: str, plan: Plan) -> list[Word]:
    """Turn the induced senses of each word into labels of `tag`, if a person has named any of them.

    The sampled uses then serve as examples. A sense that nobody named keeps its automatic name, so
    that its uses do not get another sense's name. But if people have labelled some of its uses,
    those labels serve as its examples instead.
    """
    names = [word.name for word in words if plan.named_uses.get(word.name)]
    if not names:
        return list(words)
    senses = plan.config.senses.model_copy(update={"reference": []})
    changed = {"taggers": [], "models": plan.config.models[:1], "senses": senses}
    config = plan.config.model_copy(update=changed)
    # Automatic names include a sense's nearest words, so find those just as the site does.
    site = plan_for(replace(plan, notices=Notices()), chosen_sections(plan.config))
    needs = replace(site.needs, senses=True, orders=False, further_words=())
    alone = replace(plan, config=config, taggers=(), models=plan.models[:1], layers=plan.layers[:1])
    added: dict[tuple[str, str], dict[str, str]] = {}
    with running(replace(alone, needs=needs), tells_notices=False) as run:
        for study in (
            study for study in run.studies if study.word.name in names and study.key in run.senses
        ):
            for sense in run.senses[study.key].senses:
                uses = [study.word.instances[row] for row in sense.rows]
                if sense.is_named or not any(gold_label(use.uncut.tags, tag) for use in uses):
                    tags = {tag: sense.name.replace(";", ","), origin_tag(tag): NAMED_GROUP}
                    added |= {(study.word.name, use.id): tags for use in uses}
    for name in names:
        for named_use in plan.named_uses[name]:
            if named_use.is_chosen or origin_of(named_use.use.tags, tag):
                added[name, named_use.use.id] = {tag: named_use.name, origin_tag(tag): NAMED_GROUP}

    def named(word: Word, use: Instance) -> Instance:
        is_own = gold_label(use.tags, tag)
        return (
            use if is_own else replace(use, tags={**use.tags, **added.get((word.name, use.id), {})})
        )

    return [
        replace(word, instances=tuple(named(word, use) for use in word.instances)) for word in words
    ]


def _in_parts(word: Word, tagger: ExampleTagger) -> Word:
    """Label a word's uses in batches, so that only one batch's vectors are in memory at a time."""
    uses: list[Instance] = []
    for first in range(0, len(word.instances), _USES_AT_A_TIME):
        part = replace(word, instances=word.instances[first : first + _USES_AT_A_TIME])
        uses += tagger.labelled([part])[0].instances
    return replace(word, instances=tuple(uses))


def _records(word: Word, tag: str, glossed: Corpus) -> Iterator[Record]:
    """Yield a table row for each use: its word, id, text, span, label and other tags."""
    for use in word.instances:
        record: Record = {"word": word.name, "id": use.id, "text": use.text}
        record |= {"start": use.start, "end": use.end}
        for name in (tag, *companion_tags(tag)):
            record[name] = use.tags.get(name, "")
        if gloss := glossed.gloss(word.name, use.tags.get(tag, "")):
            record["gloss"] = gloss
        own = {name for name in use.tags if name in ("word", "id", "text", "start", "end")}
        record |= {
            f"own {name}" if name in own else name: value for name, value in use.tags.items()
        }
        for name in (confidence_tag(tag), YEAR):
            if re.fullmatch(r"[1-9]\d{0,3}|\d\.\d\d", value := str(record.get(name, ""))):
                record[name] = json.loads(value)
        yield record
