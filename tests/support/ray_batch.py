"""Runs a batch on a Ray cluster of its own, and kills the first worker that takes a song.

Arguments: catalogue, output, seconds. Run it with only a loopback network and a scratch HOME.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

os.environ |= {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# Without this file Ray asks the network which cloud it is in.
(Path.home() / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")

import ray  # noqa: E402, I001
import psutil  # noqa: E402 (Ray puts its own copy on the path)


def busy_worker():
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            at_work = "ray::process" in " ".join(process.cmdline())
            if at_work and any("library.sqlite" in file.path for file in process.open_files()):
                return process
    return None


catalogue, output, seconds = sys.argv[1:]
with tempfile.TemporaryDirectory() as scratch:
    cluster = ray.init(
        "local",
        num_cpus=2,
        include_dashboard=False,
        object_store_memory=500 * 2**20,
        logging_level="ERROR",
        _node_ip_address="127.0.0.1",
        _temp_dir=scratch,
    )
    try:
        command = [Path(sys.executable).with_name("musicweaver"), "batch", catalogue, output]
        options = ["--seconds", seconds, "--ray", cluster.address_info["gcs_address"], "--json"]
        with subprocess.Popen([*command, *options]) as batch:
            while batch.poll() is None and not (worker := busy_worker()):
                time.sleep(0.05)
            if worker:
                worker.kill()
                print("killed a worker", file=sys.stderr)
    finally:
        ray.shutdown()
