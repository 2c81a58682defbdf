"""The benchmark measures what it says, and fails when it should. Nothing here is timed."""

import numpy as np
import pytest
from benchmarks import measuring, tenfold, worker, yardsticks
from benchmarks.inputs import Inputs
from benchmarks.table import Row, print_table
from qgis.core import QgsProcessingModelAlgorithm, QgsProject

from support.running import Raster


@pytest.mark.parametrize(
    ("row", "status", "ending"),
    [
        (Row("m", 1.1, "×", 1.1), 0, "| 1.1× | ≤ 1.1× |  |"),
        (Row("m", 1.11, "×", 1.1), 1, "| 1.11× | ≤ 1.1×: **missed** |  |"),
        (Row("m", 1.4, "×", 1.5, 1.1), 0, "| ≤ 1.5× | ≤ 1.1×: **missed** |"),
        (Row("m", 24, "×", 25, more_is_better=True), 1, "| ≥ 25×: **missed** |  |"),
        (Row("m", float("nan"), limit=1e-6), 1, "**missed** |  |"),
        (Row("m", None, " MB", 50, detail="no file"), 2, "| not run (no file) | ≤ 50 MB |  |"),
    ],
)
def test_a_missed_or_untried_limit_fails_the_run(capsys, row, status, ending):
    assert print_table([row, Row("fine", 1, limit=2)]) == status
    assert capsys.readouterr().out.splitlines()[2].endswith(ending)


def test_every_algorithm_is_run_at_ten_times_its_input(provider):
    covered = {case.algorithm for case in tenfold.CASES} | set(tenfold.WITHOUT_INPUT)
    # The models only chain them.
    tools = [
        own for own in provider.algorithms() if not isinstance(own, QgsProcessingModelAlgorithm)
    ]
    assert covered == {algorithm.name() for algorithm in tools}


def test_the_dialogs_run_has_the_dialogs_choices(provider):
    chosen = worker.dialog_parameters(provider.algorithm("consumption"), QgsProject.instance())
    assert chosen["DISTRIBUTION"] == "surveys_by_year"
    assert [name for name in chosen if "OUTPUT" in name] == ["OUTPUT", "OUTPUT_TOTALS"]


def test_the_worker_and_the_floors_do_the_whole_job(tmp_path):
    years = range(2000, 2002)
    study = Inputs(tmp_path, tmp_path).study((11, 15), years)
    food = tmp_path / "food.tif"
    measuring.run_as_dialog("consumption", **study, OUTPUT=food)
    assert Raster(food).names == ["2000", "2001"]
    assert Raster(food).tags["distribution"] == "surveys_by_year"
    bare = yardsticks.BareIo(study["TEMPERATURE"], years, food, tmp_path / "bare.tif")
    for write in (bare.overlapped_s, bare.sequential_s):
        write()
        copied = Raster(tmp_path / "bare.tif").values
        np.testing.assert_array_equal(copied, np.nan_to_num(Raster(food).values, nan=-9999))
