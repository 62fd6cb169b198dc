import pytest
import xarray as xr
from grid_samples import command


@pytest.fixture
def saved(tmp_path):
    def saved(dataset, **saving):
        dataset.to_netcdf(tmp_path / "in.nc", **saving)
        return tmp_path / "in.nc"

    return saved


@pytest.fixture
def run(tmp_path):
    """`glme grid`, on these values or on the file that is there."""

    def run(values, *flags, output="levels.nc", **saving):
        if values is not None:
            values.to_netcdf(tmp_path / "in.nc", **saving)
        run.result = command("grid", tmp_path / "in.nc", "--output", tmp_path / output, *flags)
        return xr.load_dataset(tmp_path / output)

    return run
