"""A new user's way from an empty project to a report, against an imitation of the services.

Run it with scripts/desktop.sh. PRERECRUIT_SCREENSHOTS may name a folder for pictures of each step.
"""

import os
import shutil
from pathlib import Path

from qgis.core import QgsProject, QgsTemporalNavigationObject
from qgis.utils import iface

from desktop import driving
from desktop.driving import open_dialog, run
from support.downloading import set_addresses
from support.imitation import Imitation

SCREENSHOTS = os.environ.get("PRERECRUIT_SCREENSHOTS")
YEARS = {"FIRST_YEAR": 2010, "LAST_YEAR": 2013}


def picture(widget, name):
    if SCREENSHOTS:
        yield 1.5
        widget.grab().save(f"{SCREENSHOTS}/{name}.png")


def shown_layers():
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [node.layer().name() for node in nodes if node.isVisible()]


def in_one_dialog():
    from processing.core.ProcessingResults import resultsList

    dialog = open_dialog("prerecruit:north_sea_report", {**YEARS, "TITLE": "North Sea prerecruits"})
    yield from picture(dialog, "model_dialog")
    yield from run(dialog)
    yield from picture(dialog, "model_log")
    dialog.close()
    report = Path(resultsList.getResults()[-1].filename)
    assert "Stock Assessment Graphs: her.27.3a47d" in report.read_text(encoding="utf-8")
    assert any("month" in name for name in shown_layers()), shown_layers()
    mode = iface.mapCanvas().temporalController().navigationMode()
    assert mode == QgsTemporalNavigationObject.NavigationMode.Animated
    yield from picture(iface.mainWindow(), "model_result")
    if SCREENSHOTS:
        shutil.copy(report, SCREENSHOTS)


def tool_by_tool(server):
    values = {**YEARS, "SPECIES": ["cod"], "OUTPUT": Path.cwd() / "downloads"}
    server.faults["2011-01-01"] = lambda handler, body: server.closing.wait(60)
    dialog = open_dialog("prerecruit:downloadinputs", values)
    yield from picture(dialog, "download_dialog")
    dialog.runButton().click()
    yield lambda: server.asked("2011-01-01")
    dialog.cancelButton().click()
    yield lambda: driving.is_idle(dialog)
    assert not QgsProject.instance().count()
    server.faults.clear()
    dialog.close()
    dialog = open_dialog("prerecruit:downloadinputs", values)
    yield from run(dialog)
    assert len(server.asked("2010-01-01")) == 1
    yield from picture(dialog, "download_log")
    dialog.close()
    for tool in ("consumption", "report"):
        dialog = open_dialog(f"prerecruit:{tool}", {})
        yield from picture(dialog, f"{tool}_dialog")
        log = yield from run(dialog)
        assert "oisst_monthly_2010-2013.nc" in log
        dialog.close()


def script():
    server = Imitation()
    set_addresses(server.settings())
    yield from in_one_dialog()
    yield from driving.new_project()
    server.requests.clear()
    yield from tool_by_tool(server)


driving.drive(script())
