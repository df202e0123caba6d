"""A store on S3, served by moto on loopback."""

import os

import fsspec
import pytest
import xarray as xr
from moto.server import ThreadedMotoServer

import windkeep
from running import PRICE, SMALL, stored
from windkeep.io.store.location import Location
from windkeep.io.store.lock import Lock

pytestmark = pytest.mark.as_shipped


@pytest.fixture(scope="module")
def bucket():
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("AWS_", "FSSPEC_")) or name.lower().endswith("_proxy"):
                patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": "testing",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        }.items():
            patch.setenv(name, value)
        fsspec.filesystem("s3").mkdir("results")
        yield "s3://results"
    server.stop()


@pytest.mark.slow
def test_a_worker_writes_to_a_url(bucket):
    result = windkeep.run(SMALL | {"cluster.workers": 1}, lifetimes=25, output=f"{bucket}/one")
    expected = windkeep.run(SMALL, lifetimes=25)
    xr.testing.assert_identical(result["cost_by_category"], expected["cost_by_category"])


@pytest.mark.slow
def test_a_store_at_a_url_is_extended_guarded_and_replaced(bucket):
    url, sweep = f"{bucket}/sweep.zarr", {PRICE: [0.05, 0.1]}
    for lifetimes in (10, 25):
        windkeep.run(SMALL, sweep=sweep, lifetimes=lifetimes, output=url)
    xr.testing.assert_identical(stored(url), windkeep.run(SMALL, sweep=sweep, lifetimes=25))
    with pytest.raises(windkeep.InputError, match="was made by another run"):
        windkeep.run(SMALL, output=url)
    assert PRICE not in windkeep.run(SMALL | {"overwrite": True}, lifetimes=5, output=url).dims


def test_a_url_is_locked_and_other_objects_are_safe(bucket):
    held = Lock(Location.of(f"{bucket}/held"))
    held.acquire()
    with pytest.raises(windkeep.WindkeepError, match="being written by another run"):
        windkeep.run(SMALL, output=f"{bucket}/held")
    held.release()
    fsspec.filesystem("s3").pipe_file("results/mine/thesis.txt", b"mine")
    with pytest.raises(windkeep.InputError, match="is not a windkeep store"):
        windkeep.run(SMALL | {"overwrite": True}, output=f"{bucket}/mine")


def test_a_missing_bucket_is_one_line(bucket):
    with pytest.raises(windkeep.WindkeepError, match=r"cannot write s3://absent/s: .*bucket"):
        windkeep.run(SMALL, output="s3://absent/s")
