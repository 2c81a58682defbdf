"""The variables, dimensions, columns and sums that a release gave for this folder's inputs."""

import json

import numpy as np
import pytest

import prerecruit


def described_results(temperature, assessment):
    food = prerecruit.consumption(temperature, assessment, by_species=True)
    eggs = prerecruit.egg_development(temperature, "cod", spawning_date="03-01")
    tables = {
        "cohort": prerecruit.cohort(temperature, assessment),
        "zones": prerecruit.zonal_summary(food),
        "cells": prerecruit.cell_table(food),
    }
    described = {
        f"{result} {name} {' '.join(array.dims)}": array.values
        for result, dataset in (("food", food), ("eggs", eggs))
        for name, array in dataset.variables.items()
    }
    for result, table in tables.items():
        described.update({f"{result} {name}": table[name].to_numpy() for name in table})
    return {
        name: float(np.nansum(values, dtype=float)) if values.dtype.kind in "fi" else values.size
        for name, values in described.items()
    }


@pytest.mark.parametrize("release", ["8bcc710", "21f1fe2"])
def test_results_are_those_of_the_release(checkout, temperature, assessment, release):
    released = json.loads((checkout / "tests/released" / release / "api_results.json").read_text())
    now = described_results(temperature, assessment)
    assert {name: now[name] for name in released} == pytest.approx(released, rel=1e-6)
