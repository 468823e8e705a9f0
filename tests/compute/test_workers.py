import time
import warnings

import pytest

from wordstrata.compute.workers import Workers


@pytest.mark.usefixtures("long_build")
def test_a_worker_that_grows_is_replaced_without_a_warning():
    pytest.importorskip("psutil")

    def grow():
        import os

        from joblib.externals.loky import process_executor

        # Any size now counts as a leak, which spares the test 300 MB.
        process_executor._MAX_MEMORY_LEAK_SIZE = -(10**12)
        process_executor._MEMORY_LEAK_CHECK_DELAY = 0
        time.sleep(0.25)
        return os.getpid()

    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        processes = list(Workers(jobs=2).run([grow] * 7, 2))
    assert len(processes) == 7
    assert len(set(processes)) > 2
    assert not [it for it in shown if "worker stopped" in str(it.message)]
