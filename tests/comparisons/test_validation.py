import runpy
from pathlib import Path

import pytest

from elastolayer import InputError, validate
from elastolayer.analytic import favre
from elastolayer.fe.modal import ground, material


def test_every_check_passes_and_the_page_is_current():
    validation = validate()
    assert validation.failures == ()
    assert all(check.source and check.reason and check.tolerance > 0 for check in validation.checks)
    assert all(check.note and check.in_print for check in validation.errata)
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "theory" / "validation_table.py"))
    assert script["PAGE"].read_text("utf-8").split(script["MARK"])[1] == script["tables"](validation)


def test_a_perturbed_law_or_hookes_law_fails(monkeypatch):
    def softer(soil, plane_stress):
        law = material.mixed_law(soil, plane_stress)
        return material.MixedLaw(**vars(law) | {"squeeze": law.squeeze * 1.001})

    true_bar = favre.finite_bar
    monkeypatch.setattr(favre, "finite_bar", lambda beam, alpha, *rest: true_bar(beam, 1.001 * alpha, *rest))
    monkeypatch.setattr(ground, "mixed_law", softer)
    assert {check.method for check in validate("favre_bars").failures} == {"law", "fe"}


def test_an_unknown_group_is_named():
    with pytest.raises(InputError, match="did you mean 'benchmarks'"):
        validate("benchmark")
