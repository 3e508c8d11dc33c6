"""Acquiring scar's data, and the check values on them."""

import io
import shutil
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest

from support import run
from svskde import SVSKDE
from svskde.research.paper import scar
from svskde.research.paper.decathlon import points_for, reading


@pytest.fixture(scope="module")
def tables(scar_folder):
    return list(scar.acquire([str(scar_folder)], [], 5).tables.values())


def tarball(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"scar/data/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.fixture
def server(scar_folder, monkeypatch):
    """A loopback stand-in for the download site, with R's library out of the way."""
    monkeypatch.setattr(shutil, "which", lambda _: None)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    files = {path.name: path.read_bytes() for path in scar_folder.glob("*.rda")}
    good, release = tarball(files), threading.Event()
    bodies = {
        "/good": good,
        "/truncated": good[: len(good) // 2],
        "/corrupt": tarball(files | {"decathlon.rda": files["decathlon.rda"][::-1]}),
        "/other": tarball({"other.rda": b""}),
        "/page": b"<html>Moved</html>",
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/silent":
                release.wait(10)
            elif self.path not in bodies:
                self.send_error(404)
            else:
                self.send_response(200)
                self.send_header(
                    "Content-Length", len(good if "trunc" in self.path else bodies[self.path])
                )
                self.end_headers()
                self.wfile.write(bodies[self.path])

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        release.set()
        running.shutdown()


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        ("truncated", "cut short"),
        ("corrupt", "wrong checksum"),
        ("missing", "404"),
        ("other", "has no"),
        ("page", "gzip"),
        ("silent", "timed out"),
    ],
)
def test_a_bad_download_is_refused_and_the_next_address_tried(server, tables, path, reason):
    alone = scar.acquire([], [f"{server}/{path}"], 1)
    assert not alone.tables and alone.source is None and reason in alone.attempts[-1]
    found = scar.acquire([], [f"{server}/{path}", f"{server}/good"], 1)
    assert "/good" in found.source and set(found.files) == {"decathlon.rda", "decathlon_raw.rda"}
    pd.testing.assert_frame_equal(found.tables["decathlon_raw"], tables[1])


def test_folders_come_first_and_are_checked(server, scar_folder, tmp_path):
    (tmp_path / "decathlon.rda").write_bytes(b"other")
    found = scar.acquire([str(tmp_path), str(scar_folder)], [f"{server}/good"], 1)
    assert found.source.startswith(f"folder {scar_folder}") and "checksum" in found.attempts[0]


def test_rpy2_and_rdata_give_the_same_frames(scar_folder, need):
    need(scar.reader() is scar.read_with_rpy2, "rpy2 with R")
    for name in scar.FILE_SHA256:
        path = scar_folder / f"{name}.rda"
        pd.testing.assert_frame_equal(
            scar.read_with_rpy2(path), scar.read_with_rdata(path), check_exact=True
        )


def test_an_installed_package_is_found(scar_folder, tables, tmp_path, monkeypatch, need):
    source = tmp_path / "source" / "scar"
    shutil.copytree(scar_folder, source / "data", copy_function=shutil.copyfile)
    (source / "data").chmod(0o755)
    (source / "DESCRIPTION").write_text("Package: scar\nVersion: 0.2-2\nLazyData: true\n")
    (source / "NAMESPACE").touch()
    run(need(shutil.which("R"), "R"), "CMD", "INSTALL", "-l", tmp_path, source)
    monkeypatch.setenv("R_LIBS", str(tmp_path))
    found = scar.acquire([], [], 30)
    assert found.source.startswith("R's library")
    pd.testing.assert_frame_equal(found.tables["decathlon"], tables[0])


def test_the_three_readings(tables):
    points, marks, everything = (
        reading(name, *tables) for name in ("points", "marks", "all_marks")
    )
    assert (len(points), len(marks), len(everything)) == (614, 614, 1075)
    np.testing.assert_array_equal(points_for(marks.to_numpy()), points)


@pytest.mark.parametrize(
    ("sharpness", "bandwidth", "lscv"),
    [
        ((6, 3, 1), 0.3688, -4.5961),
        ((5, 4, 1), 0.3688, -4.5950),
        ((4, 5, 1), 0.3688, -4.5811),
        ((10, 0, 0), 0.0680, -4.6963),
        ((0, 0, 0), np.nan, -4.2914),
    ],
)
def test_values_from_an_independent_implementation(tables, sharpness, bandwidth, lscv):
    tau = np.zeros(10, int)
    tau[[1, 7, 9]] = sharpness
    model = SVSKDE(tau=tau, scaling="zca-cor", jitter=False).fit(reading("points", *tables))
    np.testing.assert_allclose([model.bandwidth_, model.lscv_ * 1e6], [bandwidth, lscv], atol=5e-5)
