"""What this machine's processor can do, found without importing torch."""

import timeit
from importlib import import_module

import numpy as np
from threadpoolctl import threadpool_info


def has_fast_eight_bit_products() -> bool:
    """Tell whether the CPU has AVX-512 VNNI, without which torch multiplies integers slowly."""
    return _has_feature("AVX512VNNI")


def multiply_rate() -> float:
    """Estimate the most float32 operations a second that a model's layers reach on this CPU."""
    tokens, weights = np.ones((2048, 768), np.float32), np.ones((768, 3072), np.float32)
    product = tokens @ weights
    best = min(timeit.repeat(lambda: np.matmul(tokens, weights, out=product), number=1, repeat=6))
    # On a CPU that it does not know, OpenBLAS uses only half of the width that torch uses.
    is_narrow = any(library.get("architecture") == "Haswell" for library in threadpool_info())
    widening = 2 if is_narrow and _has_feature("AVX512F") else 1
    return widening * 2 * tokens.size * weights.shape[1] / best


def _has_feature(name: str) -> bool:
    try:
        # NumPy offers no public way to ask.
        features = import_module("numpy._core._multiarray_umath").__cpu_features__
    except (ImportError, AttributeError):
        return False
    return bool(features.get(name))
