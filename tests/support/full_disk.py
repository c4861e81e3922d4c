"""Runs algorithms with too little room, in a process of its own. Prints what came of each try.

Arguments: `disk` (the folder is a small file system) or `quota` (no file may pass a size), the
folder, the number of tries, and the endings of the outputs.
"""

import json
import resource
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import geopandas
import numpy as np
from headless import start_qgis

from .fields import SOUTH, WEST, basin_depth, utm_grid
from .processing import Refused, read_values, run_algorithm, save_grid, write_points

RASTERS = (".tif", ".nc", ".asc")


def snapshot(folder):
    return {each.name: each.is_file() and each.read_bytes() for each in folder.iterdir()}


@contextmanager
def disk(folder, room):
    ballast = folder.parent / "ballast"
    ballast.write_bytes(bytes(shutil.disk_usage(folder).free - room))
    try:
        yield
    finally:
        ballast.unlink()


@contextmanager
def quota(folder, room):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def write(path, density):
    if path.suffix in RASTERS:
        run_algorithm("basementgravity", INPUT="depth.tif", DENSITY_CONTRAST=-density, OUTPUT=path)
    else:
        is_report = path.suffix == ".html"
        outputs = {"OUTPUT": "memory:", "REPORT": path} if is_report else {"OUTPUT": path}
        run_algorithm("bougueranomaly", INPUT="stations.gpkg", DENSITY=density, **outputs)


def content(path):
    """What a user would get from a result, read by other code than wrote it."""
    style = path.with_suffix(".qml")
    is_styled = style.exists() and style.read_text().rstrip().endswith("</qgis>")
    if path.suffix == ".html":
        return path.read_text()
    if path.suffix in RASTERS:
        return read_values(path).tobytes(), is_styled
    frame = geopandas.read_file(path)
    return frame.to_csv(), str(getattr(frame, "crs", "")), is_styled


def attempt(path, limit, room, whole):
    before = snapshot(path.parent)
    try:
        refusal = None
        with limit(path.parent, room):
            try:
                write(path, 2000)
            except Refused as error:
                refusal = str(error)
        if refusal is None:
            return "whole" if content(path) == whole else "cut"
    except Exception as error:
        return f"broken: {str(error)[-300:]}"
    if snapshot(path.parent) != before:
        return "harmed"
    return "refused" if "Could not write" in refusal else refusal


def tries(path, limit, count):
    path.parent.mkdir()
    write(path, 2000)
    whole, sizes = content(path), [each.stat().st_size for each in path.parent.iterdir()]
    needed = max(sizes) if limit is quota else sum(-(-size // 4096) * 4096 for size in sizes)
    write(path, 2670)
    # The last bytes go out as a file closes, where a failure is the easiest to miss.
    rooms = [*np.linspace(0, needed - 10, count, dtype=int).tolist(), 3 * needed + 200_000]
    found = {room: attempt(path, limit, room, whole) for room in rooms}
    shutil.rmtree(path.parent)
    return found


def main(kind, folder, count, *endings):
    start_qgis()
    x, y, height = np.random.default_rng(0).uniform(0, 900, (3, 300))
    write_points("stations.gpkg", WEST + x, SOUTH + y, gravity=980_800 - height / 5, height=height)
    save_grid("depth.tif", utm_grid(basin_depth(128), 200))
    inputs = snapshot(Path.cwd())
    limit = {"disk": disk, "quota": quota}[kind]
    found = {end: tries(Path(folder, end[1:], f"out{end}"), limit, int(count)) for end in endings}
    assert inputs.items() <= snapshot(Path.cwd()).items()
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
