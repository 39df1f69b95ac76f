"""The tour in a real JupyterLab, on this machine's loopback address.

It needs Chromium and the `browser` extra, and runs with `pytest -m slow`.
"""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest

TOUR = Path(__file__).parents[1] / "notebooks" / "tour.ipynb"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
SETTINGS = "@jupyterlab/notebook-extension/tracker.jupyterlab-settings"


@pytest.fixture
def address(tmp_path):
    """The tour with its outputs cleared, so that whatever is found was computed there."""
    notebook = nbformat.read(TOUR, as_version=4)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs, cell.execution_count = [], None
    notebook.cells.append(nbformat.v4.new_code_cell("print('the', 'end')"))
    nbformat.write(notebook, tmp_path / TOUR.name)
    (tmp_path / SETTINGS).parent.mkdir(parents=True)
    (tmp_path / SETTINGS).write_text('{"windowingMode": "none"}')
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    folders = (
        "JUPYTER_CONFIG JUPYTER_DATA JUPYTER_RUNTIME JUPYTERLAB_SETTINGS JUPYTERLAB_WORKSPACES"
    )
    environment = {f"{name}_DIR": str(tmp_path) for name in folders.split()}
    flags = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        *(
            "--expose-app-in-browser",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
        ),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    environment |= {"JUPYTER_TOKEN": token, "IPYTHONDIR": str(tmp_path)}
    command = [sys.executable, "-m", "jupyterlab", *flags]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | environment) as server:
        try:
            while server.poll() is None and not _is_open(port):
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/{TOUR.name}?token={token}"
        finally:
            server.terminate()


def _is_open(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.slow
def test_the_tour_runs_and_is_typeset(address):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=OFFLINE,
            chromium_sandbox=hasattr(os, "geteuid") and os.geteuid() != 0,
        )
        page = browser.new_page()
        page.set_default_timeout(240_000)
        page.goto(address)
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        page.wait_for_function(f"{session}?.kernel?.status == 'idle'")
        page.evaluate("void window.jupyterapp.commands.execute('notebook:run-all-cells')")
        errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")
        page.locator(".jp-OutputArea", has_text="the end").or_(errors).first.wait_for()
        page.locator(".jp-OutputArea mjx-container").first.wait_for(state="attached")
        assert errors.all_inner_texts() == []
        assert page.locator(".jp-OutputArea mjx-container").count() >= 10
        assert page.locator(".jp-OutputArea .widget-slider").count() >= 1
