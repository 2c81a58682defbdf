"""A click on Cancel, wherever it falls, leaves the user's folder as it was."""

import math
import shutil

import pytest

from prerecruit.core.write import geopackage, geopackage_copy, staging
from support.geopackages import contents, ready_to_replace
from support.open_files import lists_open_files, open_files
from support.running import Log, read_table


class Clicked(Log):
    """Cancelled once it has been asked that many times."""

    def __init__(self, after=math.inf):
        super().__init__()
        self.after = after
        self.asked = 0

    def isCanceled(self):
        self.asked += 1
        return self.asked > self.after


@pytest.fixture
def held_at_clean_up(monkeypatch):
    """The staged files that are still open when their folder is removed."""
    held = []
    rmtree = shutil.rmtree

    def watched(folder, **options):
        held.extend(path for path in open_files() if str(folder) in path)
        rmtree(folder, **options)

    monkeypatch.setattr(staging.shutil, "rmtree", watched)
    return held


@pytest.fixture
def in_one_file(run, steady, tmp_path):
    return ready_to_replace(run, steady, tmp_path / "both.gpkg")


@lists_open_files
@pytest.mark.parametrize(
    "algorithm",
    [
        "consumption",
        "eggdevelopment",
        "cohort",
        "uncertainty",
        "report",
        "sites",
        "explainchange",
        "predationexperiment",
        "exampledata",
        "gridobservations",
    ],
)
def test_a_cancelled_run_stops_at_once_and_leaves_nothing(
    run, small, example, tmp_path, held_at_clean_up, algorithm
):
    log = Log()
    seen = []

    def cancel_midway(percent):
        seen.append(percent)
        log.cancel()

    log.progressChanged.connect(cancel_midway)
    inputs = {**small, "SPECIES": "cod", "OUTPUT_CELLS": tmp_path / "cells.gpkg", "DRAWS": 20}
    inputs.update(BASELINE_YEARS=2003, OTHER_YEARS=2004)
    assert run(algorithm, inputs, log, INPUT=example["observations"]).outputs == {}
    assert len(seen) == 1
    assert not list(tmp_path.iterdir())
    assert held_at_clean_up == []


@lists_open_files
@pytest.mark.parametrize("has_free_space", [False, True])
def test_a_click_at_any_check_changes_nothing(
    run, in_one_file, tmp_path, monkeypatch, held_at_clean_up, has_free_space
):
    target = tmp_path / "both.gpkg"
    row_count = len(read_table(f"{target}|layername=cells"))
    monkeypatch.setattr(geopackage_copy, "_ROWS_BETWEEN_CHECKS", row_count // 2)
    monkeypatch.setattr(geopackage_copy, "_ROWS_AT_ONE_GO", row_count)
    if has_free_space:
        for last_year in (2003, 2000):
            run("consumption", in_one_file, LAST_YEAR=last_year)
    saved = {path: path.read_bytes() for path in tmp_path.iterdir()}
    before = contents(target)
    whole = Clicked()
    run("consumption", in_one_file, whole)
    assert contents(target) != before
    for after in [*range(0, whole.asked - 15, 5), *range(whole.asked - 15, whole.asked)]:
        for path, content in saved.items():
            path.write_bytes(content)
        assert run("consumption", in_one_file, Clicked(after)).outputs == {}
        assert set(tmp_path.iterdir()) == set(saved)
        assert all(path.read_bytes() == saved[path] for path in saved if path != target)
        assert contents(target) == before
        assert held_at_clean_up == []


def test_a_click_while_the_last_rows_are_saved_keeps_the_old_layer(
    run, in_one_file, tmp_path, monkeypatch
):
    log = Log()
    copy = geopackage_copy.RowCopier.copy

    def clicked_during(self, staged, name, *rest):
        copy(self, staged, name, *rest)
        if name == "totals":
            log.cancel()

    monkeypatch.setattr(geopackage_copy.RowCopier, "copy", clicked_during)
    before = contents(tmp_path / "both.gpkg")
    assert run("consumption", in_one_file, log).outputs == {}
    assert contents(tmp_path / "both.gpkg") == before
    assert geopackage.layer_names(tmp_path / "both.gpkg") == ["cells", "totals"]


@lists_open_files
def test_a_new_file_of_two_layers_is_closed_before_it_is_taken_back(
    run, steady, tmp_path, monkeypatch, held_at_clean_up
):
    monkeypatch.setattr(geopackage_copy, "_ROWS_AT_ONE_GO", 1)
    place = f"ogr:dbname='{tmp_path / 'new.gpkg'}' table="
    parameters = {**steady, "OUTPUT": f'{place}"totals"', "OUTPUT_DAILY": f'{place}"daily"'}
    whole = Clicked()
    run("cohort", parameters, whole)
    (tmp_path / "new.gpkg").unlink()
    assert run("cohort", parameters, Clicked(whole.asked - 2)).outputs == {}
    assert held_at_clean_up == []
    assert not list(tmp_path.iterdir())
