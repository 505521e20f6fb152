import heapq
from itertools import product
from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from iipref.deadline import Deadline
from iipref.thesis.enumeration import corrections

ROWS = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=4)


def sorted_outright(costs, caps, most):
    sizes = [u for u in product(*[range(cap + 1) for cap in caps]) if sum(u) <= most]
    return sorted(sizes, key=lambda u: (sum(c * v for c, v in zip(costs, u, strict=True)), sum(u), u))


@given(ROWS, st.integers(0, 12), st.sampled_from([45, 100, 10**6]))
def test_the_order_is_that_of_a_full_sort_however_little_room_there_is(rows, most, room):
    costs, caps = [cost for cost, _ in rows], [cap for _, cap in rows]
    with mock.patch.object(corrections, "MAX_WAITING_NUMBERS", room):
        assert list(corrections.in_cost_order(costs, caps, most, Deadline())) == sorted_outright(
            costs, caps, most
        )


def test_the_heap_stays_within_its_room(monkeypatch):
    lengths = []
    pop = heapq.heappop
    monkeypatch.setattr(heapq, "heappop", lambda heap: lengths.append(len(heap)) or pop(heap))
    monkeypatch.setattr(corrections, "MAX_WAITING_NUMBERS", 20 * 20)
    assert len(list(corrections.in_cost_order([1, 2, 3, 4], [4] * 4, 99, Deadline()))) == 5**4
    assert max(lengths) == 20
