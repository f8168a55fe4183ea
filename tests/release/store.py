"""``python -m tests.release.store`` stores the current release's promises. Run it once, at the release's commit."""

import json
import shutil
import warnings

import numpy as np

import simcore as sc
from tests.release import HERE, cases, describe


def write_json(path, content):
    """One entry a line, two levels deep."""
    sections = []
    for title, entries in content.items():
        lines = (f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items())
        sections.append(f" {json.dumps(title)}: {{\n" + ",\n".join(lines) + "\n }")
    path.write_text("{\n" + ",\n".join(sections) + "\n}\n", "utf-8")


def main():
    folder = HERE / sc.__version__
    folder.mkdir()  # a release's folder is never written twice
    interface = {"names": describe.names(), "attributes": describe.attributes(), "options": describe.options()}
    write_json(folder / "interface.json", interface)
    write_json(folder / "links.json", {query: describe.link(query) for query in cases.LINKS})
    with warnings.catch_warnings(action="ignore", category=sc.EmbeddingWarning):
        np.savez(folder / "seeds.npz", **{name: cases.kept(draw()) for name, draw in cases.FIELDS.items()})
    for name, run in cases.FILES.items():
        for suffix in cases.SUFFIXES:
            sc.write(run, folder / f"{name}{suffix}")
        store = folder / f"{name}.zarr"
        shutil.make_archive(str(store), "zip", store)
        shutil.rmtree(store)
    for name, make in cases.RESTARTS.items():
        (stream := make()).take(3)
        (folder / "restarts").mkdir(exist_ok=True)
        stream.save(folder / "restarts" / f"{name}.nc")
        np.save(folder / "restarts" / f"{name}.npy", stream.take(2))


if __name__ == "__main__":
    main()
