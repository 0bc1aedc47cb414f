from types import SimpleNamespace

import pytest

from fmea_site import memory


@pytest.fixture
def process(monkeypatch):
    state = SimpleNamespace(clock=0, processor=0, collected=[])
    clocks = SimpleNamespace(monotonic=lambda: state.clock, thread_time=lambda: state.processor)
    monkeypatch.setattr(memory, "time", clocks)
    monkeypatch.setattr(memory, "gc", SimpleNamespace(collect=lambda: state.collected.append(1)))
    return state


def test_garbage_is_collected_after_large_work_and_not_during_it(process):
    memory.work_begins()
    process.clock = process.processor = memory.LARGE
    memory.collect_unless_busy()
    assert not process.collected
    memory.work_ends()
    assert process.collected


def test_a_request_that_only_waited_leaves_it_to_the_regular_collection(process):
    memory.work_begins()
    process.clock = 10 * memory.LARGE
    memory.work_ends()
    assert not process.collected
    memory.work_begins()
    memory.collect_unless_busy()
    memory.work_ends()
    assert len(process.collected) == 1
