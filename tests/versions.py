"""``python -m tests.versions`` uses the product outside the checkout, in two new environments.

One has a wheel, with the lowest declared versions on this Python. The other is installed from a git URL, with
the newest allowed versions on the newest Python that can be found.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.driving import ROOT, Visitor, chromium, serving

#: Where pyenv and uv keep their interpreters.
MANAGED = (".pyenv/versions/*/bin/python3", ".local/share/uv/python/*/bin/python3")
COMMANDS = [
    "simulate --n-lat 6 --n-lon 12 --size 3 -o members.zarr",
    "simulate --from members.zarr --seed 1 -o members.nc",
    "simulate --model poisson --n-lat 6 --n-lon 12 --n-times 2 -o movie.mp4",
    "simulate --model poisson --n-lat 6 --n-lon 12 --n-times 2 -o movie.gif",
    "simulate --n-lat 128 --n-lon 12 -o field.html",  # blocks high enough to go straight to LAPACK
    "fit members.zarr --select member=1",
    "krige members.nc --select member=1 --no-fit -o map.png",
    f"krige {ROOT / 'assets' / 'example-stations.csv'} --n-lat 6 --n-lon 12 -o map.npz",
    f"krige {ROOT / 'assets' / 'example-series.csv'} --time date --no-fit --n-lat 6 --n-lon 6 --ahead 2 -o movie.nc",
    *re.findall(r"^\.venv/bin/spherefields (.*)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE),
]


def floors():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    return ["{}=={}".format(*re.match(r"([^>]+)>=([\d.]+)", line).groups()) for line in declared]


def version_of(python):
    """Empty unless it is a final release of CPython that runs, and has the GIL."""
    probe = (
        "import sys, sysconfig, venv\n"
        "assert sys.implementation.name == 'cpython' and sys.version_info.releaselevel == 'final'\n"
        "assert not sysconfig.get_config_var('Py_GIL_DISABLED')\n"
        "print(*sys.version_info[:3])"
    )
    return tuple(map(int, subprocess.run([python, "-c", probe], capture_output=True, text=True).stdout.split()))


def newest_python():
    on_path = [path for folder in os.get_exec_path() for path in Path(folder).glob("python3.*")]
    managed = [path for pattern in MANAGED for path in Path.home().glob(pattern)]
    named = [path for path in on_path if re.fullmatch(r"python3\.\d+", path.name)]
    return max([Path(sys.executable), *named, *managed], key=version_of)


def use_the_page(python, folder):
    with serving([python, "-m", "viz_app", "serve", "--no-browser"], cwd=folder) as server, chromium() as browser:
        visitor = Visitor(browser, server)
        for tab in ("how", "data", "explore"):
            visitor.open({"v": 2, "tab": tab}, wait=False).settle()
        with visitor.picture_changes():
            visitor.press("Sphere × time")
        assert visitor.settle().download("Field as NetCDF", folder).stat().st_size > 5 * 10**6
        assert not visitor.faults and not server.errors(), (visitor.faults, server.errors())


def wheel(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """Of a new repository that holds the checkout's files as they are."""
    copy = shutil.copytree(ROOT, folder / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist"))
    for words in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m copy"):
        subprocess.run(["git", *words.split()], cwd=copy, check=True, capture_output=True)
    return f"git+{copy.as_uri()}"


def trial(name, interpreter, source, pinned):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        subprocess.run([interpreter, "-m", "venv", "--without-pip", folder / "env"], check=True)
        python = folder / "env" / "bin" / "python"
        install = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile"]
        subprocess.run([*install, "--disable-pip-version-check", source(folder), *pinned], check=True)
        for command in COMMANDS:
            words = [python.with_name("spherefields"), *command.split()]
            subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        subprocess.run([python, ROOT / "tests" / "examples.py"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        use_the_page(python, folder)
    print(f"The {name} versions work on Python {'.'.join(map(str, version_of(interpreter)))}.")


if __name__ == "__main__":
    trial("lowest declared", sys.executable, wheel, floors())
    trial("newest allowed", newest_python(), git_url if shutil.which("git") else wheel, [])
