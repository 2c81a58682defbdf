import subprocess
import sys

import make_reference
import pytest
import qgis_session

# Released names: saved models and scripts depend on them. Add to this, and never take away.
SHARED = (
    "TEMPERATURE BOTTOM_TEMPERATURE VARIABLE TEMPERATURE_OFFSET SPECIES SPECIES_TABLE FIRST_YEAR "
    "LAST_YEAR REGION"
)
STOCKS = f"{SHARED} ASSESSMENT SPAWNING LANDINGS_SHARE MORTALITY_LAW"
INTERFACE = {
    "eggdevelopment": f"{SHARED} PERIOD OUTPUT_MORTALITY OUTPUT_SURVIVAL OUTPUT_CELLS",
    "consumption": f"{STOCKS} NURSERY PERIOD UNITS PREY EGG_SURVIVAL OUTPUT_CELLS OUTPUT_TOTALS",
    "cohort": f"{STOCKS} TEMPERATURE_VALUE OUTPUT_DAILY",
    "gridobservations": "INPUT OUTPUT_BOTTOM OUTPUT_COUNT",
    "sizemortality": "OUTPUT_SENSITIVITY K1 C COEFFICIENT_PER_YEAR",
    "predationexperiment": (
        "PREDATOR GROWTH_MEAN GROWTH_SD RUNS SEED SURVIVAL_PCT SURVIVOR_LENGTH_MM"
    ),
    "zonalsummary": "INPUT ZONES ZONE_FIELD",
    **dict.fromkeys(
        [
            "exampledata",
            "importassessment",
            "speciestable",
            "fitgrowth",
            "foodwebbudget",
            "predationmap",
            "compare",
            "uncertainty",
            "report",
            "atlas",
        ],
        "",
    ),
}


@pytest.mark.parametrize("name", INTERFACE)
def test_public_names_and_help(provider, name):
    algorithm = provider.algorithm(name)
    parameters = algorithm.parameterDefinitions()
    assert {output.name() for output in (*parameters, *algorithm.outputDefinitions())} >= {
        "OUTPUT",
        *INTERFACE[name].split(),
    }
    assert all(len(definition.help()) > 10 for definition in parameters)
    assert len(algorithm.shortHelpString()) > 100


def test_the_reference_is_current(provider):
    assert make_reference.TARGET.read_text(encoding="utf-8") == make_reference.reference(
        provider
    ), "run scripts/make_reference.py"


def test_models_survive_a_refresh(provider):
    provider.refreshAlgorithms()
    assert len(provider.algorithms()) == len(INTERFACE) + 3
    assert provider.algorithm("annual_report").destinationParameterDefinitions()


def test_it_loads_light_and_explains_a_missing_pandas():
    script = """
import sys
import qgis_session
qgis_session.start_qgis()
sys.modules["pandas"] = None
before = set(sys.modules)
qgis_session.load_plugin()
loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
print(sorted(loaded & {"numpy", "scipy", "matplotlib", "osgeo"}))
try:
    qgis_session.run("speciestable", OUTPUT="TEMPORARY_OUTPUT")
except Exception as error:
    print(error)
qgis_session.finish()
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=qgis_session.ROOT / "scripts", text=True
    )
    assert printed.startswith("[]\nThis tool needs the Python package pandas")
