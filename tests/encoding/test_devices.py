"""GPUs and full memory, by simulation."""

from dataclasses import replace

import pytest
import torch
import transformers
from tiny_models import WORDS, instance, save_tiny, tiny_config

from support import resolve_models, write_config
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.encoding import devices
from wordstrata.encoding.devices import choose_device, is_out_of_memory
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.setups import Setup

NO_KERNEL = "CUDA error: no kernel image is available for execution on the device"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("devices")
    save_tiny(folder / "model", tiny_config(transformers.BertConfig))
    return resolve_models(load_config(write_config(folder, models=["model"])), Cache(folder))[0]


@pytest.fixture
def gpus(monkeypatch):
    """Return a function that makes torch list some devices, of which only some can compute."""
    real_ones = torch.ones

    def simulate(listed, working):
        def ones(*shape, device=None, **options):
            if device in listed and device not in working:
                raise RuntimeError(NO_KERNEL)
            return real_ones(*shape, **options)

        monkeypatch.setattr(torch.cuda, "is_available", lambda: "cuda" in listed)
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: "mps" in listed)
        monkeypatch.setattr(torch, "ones", ones)

    devices._works.cache_clear()
    yield simulate
    devices._works.cache_clear()


@pytest.mark.parametrize(
    ("listed", "working", "expected"),
    [
        (["cuda", "mps"], ["cuda", "mps"], "cuda"),
        (["mps"], ["mps"], "mps"),
        ([], [], "cpu"),
        (["cuda"], [], "cpu"),
        (["mps"], [], "cpu"),
    ],
)
def test_an_accelerator_is_chosen_when_it_works(gpus, capsys, listed, working, expected):
    gpus(listed, working)
    assert choose_device("auto").type == expected
    assert (NO_KERNEL in capsys.readouterr().err) == (listed != working)


def test_a_named_device_that_does_not_work_is_blamed(gpus):
    gpus(["cuda"], [])
    with pytest.raises(UserError, match='"cuda", which torch cannot use here'):
        choose_device("cuda")


@pytest.mark.parametrize("fault", [NO_KERNEL, "MPS backend out of memory", None])
def test_a_model_that_fails_on_the_gpu_runs_on_the_cpu(model, gpus, monkeypatch, capsys, fault):
    def move(network, device):
        if fault and device.type != "cpu":
            raise RuntimeError(fault)
        return network

    def move_inputs(tensor, *arguments, **options):
        if arguments == (torch.device("mps"),):
            raise NotImplementedError("This operator is not implemented for MPS")
        return real_move(tensor, *arguments, **options)

    known, real_move = Encoder(model, device="cpu").traits, torch.Tensor.to
    gpus(["mps"], ["mps"])
    monkeypatch.setattr(transformers.BertModel, "to", move)
    monkeypatch.setattr(torch.Tensor, "to", move_inputs)
    for traits in (None, known):
        assert Encoder(model, traits=traits).traits.in_words()[0] == "It ran on the CPU."
        assert "the CPU is used, because the mps device failed" in capsys.readouterr().err


def test_cached_results_from_a_gpu_are_still_credited_to_it(model, tmp_path):
    setup, cache = Setup(model, "float32", "auto", 77, "vectors"), Cache(tmp_path)
    setup.remember(replace(Encoder(model).traits, devices=("cuda",)), cache)
    assert setup.traits(cache).in_words()[0] == "It ran on a CUDA GPU."
    assert list(setup.run([type], cache)) == [Encoder]
    assert setup.traits(cache).in_words()[0] == "It ran on the CPU and on a CUDA GPU."


@pytest.mark.parametrize(
    "error",
    [
        RuntimeError("DefaultCPUAllocator: not enough memory: you tried to allocate 8 bytes."),
        RuntimeError("DefaultCPUAllocator: can't allocate memory: you tried to allocate 8 bytes."),
        RuntimeError("CUDA error: CUBLAS_STATUS_ALLOC_FAILED when calling `cublasCreate(handle)`"),
        RuntimeError("cuDNN error: CUDNN_STATUS_INTERNAL_ERROR_DEVICE_ALLOCATION_FAILED"),
        RuntimeError("Invalid buffer size: 18.00 GB"),
        RuntimeError("std::bad_alloc"),
        RuntimeError("could not create a primitive"),
        MemoryError(),
    ],
)
@pytest.mark.parametrize("step", ["forward", "_target_states"])
def test_every_kind_of_full_memory_halves_the_batch(model, monkeypatch, error, step):
    encoder, sizes = Encoder(model), []
    owner = encoder.network if step == "forward" else encoder
    real = getattr(owner, step)

    def in_little_memory(*arguments, **inputs):
        sizes.append(len(inputs["input_ids"] if inputs else arguments[-1]))
        if sizes[-1] > 2:
            raise error
        return real(*arguments, **inputs)

    monkeypatch.setattr(owner, step, in_little_memory)
    encoded = list(encoder.encode([instance(WORDS[n : n + 8], 3) for n in range(8)]))
    assert len(encoded) == 8 and sizes == [8, 4, 2, 2, 2, 2]


def test_other_faults_are_not_taken_for_full_memory():
    assert not is_out_of_memory(RuntimeError(NO_KERNEL))
    assert not is_out_of_memory(RuntimeError("could not create a primitive descriptor for matmul"))
