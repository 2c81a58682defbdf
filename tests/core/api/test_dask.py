import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster, as_completed

import prerecruit

WORKER_LIMIT_BYTES = 700e6


def _no_computing(*_, **__):
    raise AssertionError("something was computed while the graph was built")


@pytest.mark.parametrize("period", ["year_class", "year", "month"])
def test_lazy_input_stays_lazy_and_gives_the_same(temperature, assessment, period):
    chunked = temperature.chunk(time=5, depth=1, lat=9, lon=20)
    with dask.config.set(scheduler=_no_computing):
        food = prerecruit.consumption(chunked, assessment, period=period, by_species=True)
        eggs = prerecruit.egg_development(chunked, "herring", period="month")
    assert all(array.chunks for result in (food, eggs) for array in result.data_vars.values())
    xr.testing.assert_allclose(
        food,
        prerecruit.consumption(temperature, assessment, period=period, by_species=True),
        rtol=1e-6,
    )
    xr.testing.assert_allclose(
        eggs, prerecruit.egg_development(temperature, "herring", period="month"), rtol=1e-6
    )


def _ensemble():
    """Made-up daily temperature, generated a chunk at a time."""
    axes = {
        "member": np.arange(16),
        "time": pd.date_range("2003-01-01", "2005-12-31"),
        "lat": np.arange(51.025, 62, 0.05),
        "lon": np.arange(-4.95, 10, 0.1),
    }
    shape = [len(array) for array in axes.values()]
    noise = da.random.default_rng(1).random(shape, dtype="f4", chunks=(1, 61, -1, -1))
    mean_c = (5 + axes["member"][:, None, None, None] / 4 + (axes["lat"][:, None] - 51) / 3).astype(
        "f4"
    )
    return xr.DataArray(noise + mean_c, axes, name="sst", attrs={"units": "degC"})


def test_a_cluster_with_too_little_memory_that_loses_a_worker(assessment):
    ensemble = _ensemble()
    assert ensemble.nbytes > 1.5 * 2 * WORKER_LIMIT_BYTES
    result = prerecruit.consumption(ensemble, assessment)[["consumption", "prerecruit_t"]]
    options = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": WORKER_LIMIT_BYTES}
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as cluster,
        Client(cluster) as client,
    ):
        running = client.persist(result)
        parts = client.futures_of(running.consumption)
        for done, _ in enumerate(as_completed(parts, timeout=240), 1):
            if done == len(parts) // 4:
                # Stopped without notice, so that what it held must be worked out again.
                victim = next(iter(cluster.workers.values()))
                assert any(part.status == "pending" for part in parts)
                assert client.has_what()[victim.worker_address]
                client.sync(victim.process.process.kill)
                break
        on_cluster = running.compute()
        assert any("remove-worker" in str(event) for event in client.get_events("all"))
    for member in range(ensemble.sizes["member"]):
        alone = prerecruit.consumption(ensemble.isel(member=member).compute(), assessment)
        for name in on_cluster.data_vars:
            np.testing.assert_allclose(on_cluster[name][member], alone[name], rtol=1e-5)
