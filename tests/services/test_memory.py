from fmea_site.memory import AT_THE_LATEST, EVERY, LARGE, Heap


def first_due(counts):
    heap = Heap(settled=500)
    return next((second for second, count in enumerate(counts, 1) if heap.due(count)), None)


def test_garbage_is_collected_every_minute():
    assert first_due([900] * 100) == EVERY


def test_a_collection_waits_for_the_end_of_large_work_and_no_longer():
    assert first_due([5 * LARGE] * 100 + [3 * LARGE, LARGE]) == 102
    assert first_due([5 * LARGE, 500]) == 2


def test_memory_that_stays_in_use_does_not_put_it_off_for_good():
    assert first_due([5 * LARGE] * 1000) == AT_THE_LATEST
