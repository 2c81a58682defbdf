"""Run by QGIS's Python: saves what the toolbox's reader makes of each NetCDF file in a folder."""

import json
import sys
from contextlib import closing
from pathlib import Path

sys.path.insert(0, f"{sys.argv[1]}/scripts")
import qgis_session

qgis_session.load_package()
from prerecruit.core.builtin.subarea import subarea_4  # noqa: E402
from prerecruit.core.errors import InputError  # noqa: E402
from prerecruit.core.feedback import Feedback  # noqa: E402
from prerecruit.core.read.temperature.series_files import GridFiles, open_temperature  # noqa: E402

for path in Path(sys.argv[2]).glob("*.nc"):
    try:
        with closing(open_temperature(GridFiles(str(path)), None, subarea_4(), Feedback())) as sea:
            layer = "deep" if sea.has_deep_layer else "upper"
            found = {
                "layer": layer,
                "centres": [axis.ravel().tolist() for axis in sea.grid.centres_lonlat()],
                "months": {
                    f"{year}-{month}": next(sea.read_years([year], [(month, layer)]))[month, layer]
                    .ravel()
                    .tolist()
                    for year, month in sea.series[layer].timeline.months
                },
            }
    except InputError as error:
        found = {"refusal": str(error)}
    path.with_suffix(".json").write_text(json.dumps(found))
