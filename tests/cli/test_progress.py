"""Long work tells its steps and the time left."""

import io
import sys
import time
from types import SimpleNamespace

import pytest
from sweep_cases import Inline

import elastolayer as el
from elastolayer.cli import progress as shown
from elastolayer.model.base import progress
from elastolayer.model.base.progress import listening, task

LAYER = {"thickness": 4, "E": 1e4, "nu": 0.3}
STRIP = {"shape": "strip", "width": 2, "pressure": 100}


def steps_of(work):
    heard = []
    with listening(heard.append):
        work()
    return [str(each) for each in heard]


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(progress, "time", clock)
    return clock


def test_the_time_left_is_right_from_the_first_inner_step_on(clock):
    heard = []
    with listening(heard.append), task("case", 3) as outer:
        for _ in range(3):
            outer.begin()
            with task("part", 4) as inner:
                for _ in range(4):
                    inner.begin()
                    left = heard[-1].time_left()
                    assert left == ((60 - clock.now, False) if clock.now else (0, True))
                    clock.now += 5
    assert str(heard[6]) == "case 2 of 3"
    assert str(heard[8]) == "case 2 of 3, part 2 of 4"


def test_a_first_step_that_goes_on_gives_a_lower_bound(clock):
    heard = []
    with listening(heard.append), task("refinement") as steps:
        steps.begin(1, ahead=3)
        clock.now = 20
        assert heard[-1].time_left() == (60, True)


def test_refinements_laplace_variables_sweeps_and_fits_report():
    case = el.Case(state="plane-strain", layers=[LAYER], loads=[STRIP], tolerance=1e-2)
    assert steps_of(lambda: el.solve(case))[:2] == ["refinement 1", "refinement 2"]
    in_time = case.replace(layers=[LAYER | {"cv": 0.01}], loads=[STRIP | {"rigid": True}], times=[100])
    assert any("Laplace variable 2 of" in step for step in steps_of(lambda: el.solve(in_time)))
    swept = steps_of(lambda: el.sweep(case, {"layers[1].E": [1e4, 2e4]}, executor=Inline(), progress=False))
    assert {"case 1 of 2", "case 2 of 2"} <= set(swept)
    fitted = steps_of(lambda: el.fit_ground(case.replace(measured=[(0, 0, 0.02), (1.5, 0, 0.005)])))
    assert {"trial 1", "sensitivity 2 of 2"} <= set(fitted)


def test_a_listener_can_stop_the_work():
    def stop(_):
        raise TimeoutError

    case = el.Case(state="plane-strain", layers=[LAYER], loads=[STRIP])
    with listening(stop), pytest.raises(TimeoutError):
        el.solve(case)
    assert steps_of(lambda: el.solve(case))[0] == "refinement 1"


def test_work_of_over_a_minute_says_so_on_a_pipe_long_before_the_minute_is_up(monkeypatch):
    stream = io.StringIO()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(shown, "QUIET_SECONDS", 0)
    with shown.working("solving"), task("case", 1000) as steps:
        steps.begin()
        deadline = time.monotonic() + 20
        while not stream.getvalue() and time.monotonic() < deadline:
            time.sleep(0.05)
    assert stream.getvalue().startswith("This takes over a minute: solving, case 1 of 1000, at least ")
    assert stream.getvalue().count("\n") == 1


def test_two_hundred_pads_on_boreholes_are_known_to_be_slow_before_anything_is_solved():
    class Heard(Exception):
        pass

    def stop(progress):
        raise Heard(progress.time_left().seconds)

    pads = [el.Rectangle(at=(6 * (n % 20), 6 * (n // 20)), length=2, width=2, force=600) for n in range(220)]
    case = el.Case(
        state="3d",
        layers=[el.Layer(E=1e4, nu=0.3)],
        boreholes=[el.Borehole(at=(0, 0), bottoms=[8]), el.Borehole(at=(114, 0), bottoms=[10])],
        loads=[pad.replace(rigid=True) for pad in pads],
        tolerance=1e-2,
    )
    with pytest.raises(Heard) as heard, listening(stop):
        el.solve(case)
    assert heard.value.args[0] > 60
