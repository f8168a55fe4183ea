"""``python -m tests.lowest`` installs the lowest declared versions in a new environment, and uses the product there."""

import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from tests.driving import ROOT, Visitor, chromium, serving

COMMANDS = [
    "simulate --n-lat 6 --n-lon 12 --size 3 -o members.zarr",
    "simulate --from members.zarr --seed 1 -o members.nc",
    "simulate --model poisson --n-lat 6 --n-lon 12 --n-times 2 -o movie.mp4",
    "simulate --model poisson --n-lat 6 --n-lon 12 --n-times 2 -o movie.gif",
    "simulate --n-lat 128 --n-lon 12 -o field.html",  # blocks high enough to go straight to LAPACK
    "fit members.zarr --select member=1",
    "krige members.nc --select member=1 --no-fit -o map.png",
    f"krige {ROOT / 'assets' / 'example-stations.csv'} --n-lat 6 --n-lon 12 -o map.npz",
]


def floors():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    return ["{}=={}".format(*re.match(r"([^>]+)>=([\d.]+)", line).groups()) for line in declared]


def main(folder):
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    install = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile"]
    subprocess.run([*install, "--disable-pip-version-check", "--editable", ROOT, *floors()], check=True)
    for command in COMMANDS:
        subprocess.run([python, "-m", "viz_app", *command.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with serving([python, "-m", "viz_app", "serve", "--no-browser"], cwd=folder) as server, chromium() as browser:
        visitor = Visitor(browser, server)
        for tab in ("explore", "how", "data"):
            visitor.open({"v": 2, "tab": tab}, wait=False).settle()
        assert not visitor.faults and not server.errors(), (visitor.faults, server.errors())
    print("The lowest declared versions work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
