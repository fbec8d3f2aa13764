"""The one time limit, on an injected clock."""

import math

import pytest

import rabound_exact as rb
from rabound_exact.deadline import NO_LIMIT, Deadline, paced, reading_until

TERM = {"k": 16, "n": 300, "p_prime": "0.2", "ka": 2, "ka_est": 2, "t": 1, "t_prime": 1}


def test_a_deadline_passes_with_the_clock(clock):
    deadline = Deadline.after("8")
    assert (deadline.left(), deadline.share(0.25).left(), deadline.shifted(-3).left()) == (8, 2, 5)
    assert deadline.within(99) == deadline and deadline.within(1).left() == 1
    clock.advance(8)
    deadline.check("waiting")
    clock.advance(1)
    assert deadline.seconds() == -1 and deadline.left() > 0 and deadline.share(0.5).expired()
    with pytest.raises(rb.OutOfTimeError, match="while waiting"):
        deadline.check("waiting")


def test_no_limit_stays_none():
    for deadline in (
        Deadline.after(None),
        NO_LIMIT.share(0.5),
        NO_LIMIT.shifted(1),
        NO_LIMIT.within(math.inf),
    ):
        assert not deadline.is_set and not deadline.expired() and deadline.left() is None


def test_a_nested_call_never_outlasts_its_caller(clock):
    with Deadline.after(5).applied(), NO_LIMIT.within(100).applied(), NO_LIMIT.applied():
        assert [Deadline.after(limit).left() for limit in (None, 100, 2)] == [5, 5, 2]
    assert Deadline.current() == NO_LIMIT


def test_a_short_input_is_read_however_late_and_a_long_one_is_not(clock):
    clock.step = 0.1
    with reading_until(Deadline(0)):
        assert len(list(paced(range(3000)))) == 3000
        with pytest.raises(rb.OutOfTimeError, match="reading"):
            list(paced(range(100_000)))


@pytest.mark.parametrize(("name", "row"), [("ln_binomial", {"a": 9, "b": 3}), ("p_tt", TERM)])
def test_the_limit_of_enclose_many_is_for_all_rows_together(clock, name, row):
    found = rb.enclose_many(name, [row] * 9, digits=20, time_limit=2.5, progress=lambda *_: clock.advance(1))
    assert [type(each) for each in found] == [rb.Enclosure] * 3 + [rb.OutOfTimeError] * 6


def test_the_limit_also_ends_the_batches_of_enclose_many(clock, monkeypatch):
    monkeypatch.setattr("rabound_exact.api.many._ROWS_PER_LOOK", 2)
    found = rb.enclose_many(
        "p_tt", [TERM] * 7, digits=6, time_limit=2.5, progress=lambda *_: clock.advance(1)
    )
    assert [type(each) for each in found] == [rb.Enclosure] * 4 + [rb.OutOfTimeError] * 3


def test_the_limit_of_an_array_call_is_for_all_points_together(clock):
    with pytest.warns(UserWarning, match="3 of 5 points.*time limit"):
        rb.floor(k=16, n=300, mean=[1] * 5, digits=2, time_limit=1.5, progress=lambda *_: clock.advance(1))
