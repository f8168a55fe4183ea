"""``python3 tests/run.py [pytest arguments]`` installs what the tests need into .venv, and runs them.

It uses the standard library alone, so that it works on a machine with only Python.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
#: One worker gets the browser tests, which come first. Two browsers at once are slower on two cores.
_IN_PARALLEL = ("--numprocesses=2", "--dist=load")


def succeeds(*command, **options):
    return subprocess.run(command, cwd=ROOT, **options).returncode == 0


def install_browser():
    """Debian's package where we may install it, since it brings its libraries along; else Playwright's build."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    release = Path("/etc/os-release")
    if as_root and shutil.which("apt-get") and release.exists() and "ID=debian" in release.read_text().splitlines():
        succeeds("apt-get", "update", "-qq")
        quiet = {"env": os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, "stdout": subprocess.DEVNULL}
        if succeeds("apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium", **quiet):
            return True
    return succeeds(PYTHON, "-m", "playwright", "install", *["--with-deps"] * as_root, "chromium")


def main():
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    print("Installing the package and its test tools into .venv", flush=True)
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", ".[test]"):
        return "The test tools could not be installed."
    probe = "from tests.driving import chromium\nwith chromium(): pass"
    if not succeeds(PYTHON, "-c", probe, capture_output=True):
        print("Installing Chromium", flush=True)
        if not install_browser():
            print("Chromium could not be installed. Install it, or name it in SPHEREFIELDS_CHROMIUM.", flush=True)
    return subprocess.run([PYTHON, "-m", "pytest", *_IN_PARALLEL, *sys.argv[1:]], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
