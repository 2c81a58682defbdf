"""An expert's shapefiles of spawning grounds, as they were published."""

import geopandas as gpd
import numpy as np
import pytest

from prerecruit.core.api.arguments import run_inputs
from prerecruit.core.space.coverage import area_m2


def read(spawning, **options):
    inputs = run_inputs({"spawning": spawning, **options})
    patches = inputs.distribution.spawning.eggs("cod").density
    amount = np.dot(patches.densities, list(map(area_m2, patches.shapes)))
    return amount / 1e6, " ".join(inputs.feedback.warnings)


@pytest.mark.parametrize(("start", "field"), [("Torsk", "Gyteområd"), ("Whiting", "Spawning_1")])
def test_overlaps_count_once_and_the_species_and_ranks_are_pointed_out(
    data, checkout, start, field
):
    [path] = (data / "surveys/kino_spawning_grounds").glob(f"{start}*.shp")
    frame = gpd.read_file(path)
    sea = gpd.read_file(checkout / "resources/ices_subarea_4.geojson").make_valid().union_all()

    def km2(rows):
        inside = rows.make_valid().union_all().intersection(sea).segmentize(0.05)
        return gpd.GeoSeries([inside], crs=4326).to_crs(3035).area[0] / 1e6

    plain, said = read(path)
    assert plain == pytest.approx(km2(frame), rel=1e-3)
    assert "Add a text field 'species'" in said
    assert f"to '{field}'" in said
    ranked, said = read(frame, spawning_field=field)
    high = km2(frame[frame[field].str.startswith("High")])
    assert ranked == pytest.approx(plain + 2 * high, rel=1e-3)
    assert "serve every species" in said
