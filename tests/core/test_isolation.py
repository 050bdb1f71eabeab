from contextlib import closing

import psutil
import pytest

from stemml_lang.core.errors import StemmlError
from stemml_lang.core.isolation import Isolated


def test_slow_or_crashing_work_is_stopped_and_the_next_call_works():
    with closing(Isolated()) as worker:
        with pytest.raises(StemmlError, match="more than 1 s"):
            worker.call("time:sleep", 600, seconds=1)
        with pytest.raises(StemmlError, match="crashed"):
            worker.call("os:_exit", 3)
        with pytest.raises(StemmlError, match="ValueError"):
            worker.call("math:sqrt", -1)
        assert worker.call("math:sqrt", 4) == 2


def test_a_process_is_kept_between_calls_and_ends_with_its_owner():
    worker = Isolated()
    process = psutil.Process(worker.call("os:getpid"))
    assert worker.call("os:getpid") == process.pid
    del worker
    assert not process.is_running()
