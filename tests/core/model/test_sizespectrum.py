from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.builtin.resource_tables import default_spectrum
from prerecruit.core.errors import InputError
from prerecruit.core.model.sizespectrum import Spectrum

TABLE_1 = {
    "alpha_per_s": (-1.6, 0, 0.8, 1.6),
    "k_per_s": (-23.2, -4.2, 5, 23),
    "q": (-0.8, 0, 0, 0.8),
    "p": (2.5, 0.8, 0, -1.6),
}


def test_the_papers_values():
    spectrum = default_spectrum()
    derived = spectrum.k1, spectrum.c, spectrum.coefficient_per_year, spectrum.biomass_exponent
    assert derived == pytest.approx((0.14, 1.2215, 1.926, 0.0285), abs=2e-4)


@pytest.mark.parametrize("parameter", TABLE_1)
def test_sensitivities_are_near_table_1(parameter):
    ours = [default_spectrum().sensitivity_pct(parameter, change) for change in (-25, -5, 5, 25)]
    assert ours == pytest.approx(TABLE_1[parameter], abs=0.55)


@given(st.floats(0, 1e-5), st.floats(1e-9, 1e-6), st.floats(0.05, 1), st.floats(1e-8, 0.9))
def test_c_solves_equation_3(alpha, k, p, q):
    spectrum = Spectrum(alpha, k, p, q, 0.25)
    assert spectrum.k1 * spectrum.c == pytest.approx(q ** (spectrum.c - 1), rel=1e-9)


@pytest.mark.parametrize(
    "change", [{"q": 1.5}, {"q": 0}, {"p": 0}, {"p": 1.2}, {"k_per_s": 0}, {"alpha_per_s": -1}]
)
def test_parameters_with_no_root_are_refused(change):
    with pytest.raises(InputError, match="no meaningful root"):
        _ = replace(default_spectrum(), **change).c
