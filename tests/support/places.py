"""A small sea whose answers can be worked by hand: two halves of equal area, west and east."""

import numpy as np

from support.files import box, write_features, write_rows

SEA = box(0, 54, 6, 57)
WEST = box(0, 54, 3, 57)
EAST = box(3, 54, 6, 57)


def halves(folder):
    """As the parameters REGION and ZONES."""
    return {
        "REGION": write_features(folder / "sea.geojson", (SEA, {})),
        "ZONES": write_features(
            folder / "halves.geojson", (WEST, {"name": "West"}), (EAST, {"name": "East"})
        ),
    }


def grounds(path, west, east):
    return write_features(path, (WEST, {"density": west}), (EAST, {"density": east}))


def fitted_cruises(run, folder, western_by_year):
    """A survey raster of cod at day 137, whose catches in the west are that many times the east's.

    They also rise to the north, so that the long-term pattern has good evidence.
    """
    rows = [
        [lon, lat, year, (western if lon < 3 else 1) * (lat - 53.9) ** 2, 137]
        for lon in np.arange(0.25, 6, 0.5)
        for lat in np.arange(54.25, 57, 0.5)
        for year, western in western_by_year.items()
    ]
    hauls = write_rows(folder / "hauls.csv", [["lon", "lat", "year", "cod", "age_days"], *rows])
    given = {"REGION": halves(folder)["REGION"], "OUTPUT": folder / "cruises.tif"}
    return run("surveygrounds", given, INPUT=[str(hauls)], BY_YEAR_CLASS=True)["OUTPUT"]
