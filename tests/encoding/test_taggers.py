import subprocess
import sys

import pytest
import torch
import transformers

from support import MINILM, write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Corpus, Instance, Notices, ReviewedUse, Word
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.encoding.sense_tagger import SenseTagger
from wordstrata.encoding.taggers import apply_taggers, resolve_taggers
from wordstrata.encoding.token_tagger import without_chunk_prefixes
from wordstrata.encoding.wordnet_senses import WordNetSenses

pytestmark = pytest.mark.usefixtures("real_model")

NER, RANKER = "dslim/bert-base-NER", "cross-encoder/ms-marco-MiniLM-L6-v2"
ENTITIES = {"tag": "entity", "model": NER}
SENSES = {"tag": "guess", "model": RANKER, "kind": "senses", "wordnet": "net"}
MONEY, RIVER, TILT = "bank%1:14:00::", "bank%1:17:01::", "bank%2:38:00::"
GLOSSES = {
    MONEY: "a financial institution that accepts deposits and lends money",
    RIVER: "sloping land beside a river",
    TILT: "tip an aircraft sideways",
}
FILLER = "Nothing happened all day. " * 130


@pytest.fixture
def folder(tmp_path):
    """With a WordNet of one word."""
    (tmp_path / "net").mkdir()
    for number, (key, gloss) in enumerate(GLOSSES.items(), 1):
        data = "data.verb" if key == TILT else "data.noun"
        for name, line in (
            ("index.sense", f"{key} {number:08} 1 0"),
            (data, f"{number:08} | {gloss}"),
        ):
            with (tmp_path / "net" / name).open("a") as file:
                print(line, file=file)
    return tmp_path


def use(text, target, **tags):
    return Instance(text[-30:], text, text.index(target), text.index(target) + len(target), tags)


def tag(folder, tagger, instances, main_tag=None, reviewed=None, **keys):
    word = Word("bank", tuple(instances), len(instances), main_tag)
    config, notices = (
        load_config(write_config(folder, taggers=[tagger], **{"models": [MINILM]} | keys)),
        Notices(),
    )
    corpus = apply_taggers(Corpus((word,), {}, reviewed=reviewed or {}), config, Cache(), notices)
    labels = [it.tags.get(tagger["tag"]) for it in corpus.words[0].instances]
    return labels, corpus, " ".join(map(str, notices.all()))


def test_token_labels_equal_those_of_the_transformers_pipeline(folder):
    texts = [
        "George Washington crossed the Delaware with Hessian prisoners.",
        "🔋 Zoë Kowalczyk left Washington for Siemens in New York.",
    ]
    pipeline = transformers.pipeline("token-classification", NER, ignore_labels=[], device="cpu")
    instances, expected = [], []
    for text in texts:
        starts = [token for token in pipeline(text) if not token["word"].startswith("##")]
        ends = [token["start"] for token in starts[1:]] + [len(text)]
        for token, end in zip(starts, ends, strict=True):
            instances.append(Instance("", text, token["start"], len(text[:end].rstrip()), {}))
            expected.append(token["entity"].split("-")[-1])
    assert set(expected) == {"O", "PER", "LOC", "ORG", "MISC"}
    late = use(FILLER + "Then she flew to Paris.", "Paris")
    corrected = use("He saw Paris.", "Paris", entity="PER")
    labels, corpus, said = tag(folder, ENTITIES, [*instances, late, corrected])
    assert labels == [*expected, "LOC", "PER"]
    assert corpus.model_labelled == {"entity": NER}
    assert f"model-labelled, by {NER}" in said


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["O", "B-PER", "I-PER", "S-WORK-OF-ART", "X"], ["O", "PER", "PER", "WORK-OF-ART", "X"]),
        (["S-ADV", "NP", "-LRB-"], ["S-ADV", "NP", "-LRB-"]),
    ],
)
def test_only_chunk_prefixes_are_dropped(labels, expected):
    assert list(without_chunk_prefixes(dict(enumerate(labels))).values()) == expected


def test_senses_are_chosen_by_their_glosses(folder):
    instances = [
        use("The bank lends money and accepts deposits.", "bank"),
        use("We fished from the sloping bank of the river.", "bank"),
        use("The bank lends money and accepts deposits.", "bank", upos="VERB"),
        use("A shore.", "shore", lemma="shore"),
    ]
    labels, corpus, said = tag(folder, SENSES, instances)
    assert labels == [MONEY, RIVER, TILT, None]
    assert corpus.glosses == GLOSSES
    assert "WordNet" in corpus.credit
    assert "WordNet lacks 'shore'" in said


@pytest.mark.parametrize(
    ("tags", "keys"),
    [
        ({"pos": "NNS"}, [MONEY, RIVER]),
        ({"upos": "X", "xpos": "VBD"}, [TILT]),
        ({"pos": "JJ"}, [MONEY, RIVER, TILT]),
    ],
)
def test_a_part_of_speech_narrows_the_senses(folder, tags, keys):
    config = load_config(write_config(folder, models=[MINILM], taggers=[SENSES]))
    candidates = WordNetSenses(config.taggers[0], config, ["bank"])
    assert list(candidates.of("Bank", use("bank", "bank", **tags))) == keys


def test_pairs_are_formed_as_in_glossbert_and_scored_by_either_head(folder):
    config = load_config(write_config(folder, models=[MINILM], taggers=[SENSES]))
    tagger = SenseTagger(resolve_model(config.taggers[0].model, config, Cache()), device="cpu")
    instance, glosses = use("The banks shut.", "banks"), list(GLOSSES.values())
    for outputs in (1, 2):
        tagger.network.classifier = torch.nn.Linear(384, outputs)
        pairs = [
            tagger.tokenizer('The " banks " shut.', f"banks : {gloss}", return_tensors="pt")
            for gloss in glosses
        ]
        logits = torch.cat([tagger.network(**pair).logits for pair in pairs])
        expected = logits[:, 0] if outputs == 1 else logits.softmax(1)[:, 1].logit()
        assert tagger.scores(instance, glosses) == pytest.approx(expected.tolist(), abs=1e-4)
    seen = []
    tagger.network.register_forward_pre_hook(
        lambda _, __, inputs: seen.extend(inputs["input_ids"]), with_kwargs=True
    )
    tagger.scores(use(f"{FILLER}The bank shut. {FILLER}", "bank"), glosses[:1])
    assert len(seen[0]) == 512
    assert '" bank " shut' in tagger.tokenizer.decode(seen[0])
    assert tagger.tokenizer.decode(seen[0]).endswith("lends money [SEP]")


@pytest.mark.parametrize(
    ("own", "review", "main"),
    [(None, {}, "guess"), ("pos", {}, "pos"), ("pos", {"tag": "guess"}, "guess")],
)
def test_a_taggers_tag_is_the_main_one_when_asked_for_or_alone(folder, own, review, main):
    _, corpus, _ = tag(folder, SENSES, [use("bank", "bank", pos="VB")], own, review=review)
    assert corpus.words[0].main_tag == main


def test_a_reviewed_instance_keeps_the_models_label_beside_its_correction(folder):
    original, present = use("bank", "bank", pos="VB"), use("bank", "bank", pos="VB", guess=RIVER)
    reviewed = {("bank", "bank"): ReviewedUse(original, present, {"guess": ("ann",)})}
    (versions,) = tag(folder, SENSES, [present], reviewed=reviewed)[1].reviewed.values()
    assert (versions.original.tags["guess"], versions.present.tags["guess"]) == (TILT, RIVER)
    assert versions.corrected_by == {"guess": ("ann",)}


@pytest.mark.parametrize(
    ("taggers", "message"),
    [
        ([ENTITIES | {"model": MINILM}], "needs a token classifier"),
        ([ENTITIES | {"model": RANKER}], "needs a token classifier"),
        ([SENSES | {"model": NER}], "needs a sentence-pair classifier"),
        ([SENSES | {"wordnet": "config.toml"}], "taggers.wordnet .* holds no index.sense"),
        ([ENTITIES, ENTITIES], "'entity' twice"),
    ],
)
def test_an_unfit_tagger_is_refused_before_any_work(folder, taggers, message):
    with pytest.raises(UserError, match=message):
        resolve_taggers(
            load_config(write_config(folder, models=[MINILM], taggers=taggers)), Cache()
        )


def test_a_head_that_the_checkpoint_lacks_is_refused(folder):
    config = transformers.BertConfig(hidden_size=12, num_hidden_layers=1)
    transformers.BertModel(config).save_pretrained(folder / "bare")
    transformers.AutoTokenizer.from_pretrained(MINILM).save_pretrained(folder / "bare")
    config.architectures = None
    config.save_pretrained(folder / "bare")
    with pytest.raises(UserError, match=r"classifier\.bias, so its results would be random"):
        tag(folder, ENTITIES | {"model": "bare"}, [use("bank", "bank")])


def test_a_warm_run_imports_no_model_library(folder):
    write_table(folder / "corpus.csv", [{"text": "The bank by the river."}])
    config = write_config(folder, models=[MINILM], words=["bank"], taggers=[ENTITIES, SENSES])
    script = f"""
import pathlib, sys
from wordstrata.config.loading import load_config
from wordstrata.run.run import start_run
with start_run(load_config(pathlib.Path({str(config)!r}))) as run:
    assert {{"entity", "guess"}} <= set(run.corpus.words[0].tags)
"""
    exec(script, {})
    script += "assert not {'torch', 'transformers'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
