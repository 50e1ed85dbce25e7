"""Work done meanwhile gives what it would in turn, and leaves no process behind."""

import multiprocessing
import os
import time

import pytest

import elastolayer as el
from elastolayer.comparisons import compare as comparing
from elastolayer.model.base import forks
from elastolayer.model.base.forks import forking, meanwhile
from elastolayer.output.jsonable import json_pieces

pytestmark = pytest.mark.skipif(forks.cores_for_forks() < 2, reason="nothing is forked on one core")


@pytest.mark.parametrize("allowed", [False, True])
def test_work_is_forked_only_where_that_is_allowed(allowed):
    with forking(allowed), meanwhile(os.getpid) as result:
        assert (result() != os.getpid()) == allowed


def test_work_whose_fork_dies_is_done_again_and_raises_its_own_error():
    parent = os.getpid()
    with forking(True), meanwhile(lambda: "here" if os.getpid() == parent else os._exit(1)) as result:
        assert result() == "here"
    with forking(True), meanwhile(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


def test_a_fork_that_is_not_waited_for_is_ended():
    with forking(True), meanwhile(lambda: time.sleep(60)):
        (child,) = multiprocessing.active_children()
    assert not child.is_alive()


def test_a_comparison_is_the_same_on_two_cores(monkeypatch):
    monkeypatch.setattr(comparing, "_WORTH_A_FORK", 0)
    monkeypatch.setattr(comparing, "_MANY_LOADS", 0)
    strip = el.Strip(width=4, force=300, depth=1, rigid=True)
    layers = [el.Layer(thickness=6, E=2e4, nu=0.3)]
    case = el.Case(state="plane-strain", layers=layers, loads=[strip], embedment="ignored", tolerance=1e-2)
    reference = el.solve(case)

    def data(allowed):
        with forking(allowed):
            return "".join(json_pieces(el.describe(el.compare(case, reference=reference)).data()))

    forked = data(True)
    assert forked == data(False)
    assert '"steinbrenner"' in forked
    assert '"buried"' in forked
