"""Execute the notebooks, each in a fresh kernel and an empty folder.

python notebooks/execute.py [--write] [NOTEBOOK ...]
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

WIDGET = "application/vnd.jupyter.widget-view+json"


def executed(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        # With no folders of kernels to look in, the kernel is this Python and not another.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":
            manager.transport, manager.ip = "ipc", os.path.join(folder, "kernel")
        options = {"timeout": 600, "record_timing": False, "store_widget_state": False}
        NotebookClient(notebook, manager, **options).execute(cwd=folder, cleanup_kc=True)
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                raise CellExecutionError(output.text, "Warning", "a cell wrote to standard error")
            if WIDGET in output.get("data", ()):
                output.data = {"text/plain": "Run this cell to get the sliders."}
    notebook.metadata.language_info = {"name": "python"}
    return notebook


def main() -> int:
    parser = argparse.ArgumentParser(description="Execute the notebooks.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="all of them, unless named")
    parser.add_argument("--write", action="store_true", help="save the outputs")
    arguments = parser.parse_args()
    failed = False
    for path in arguments.notebooks or sorted(Path(__file__).parent.glob("*.ipynb")):
        try:
            notebook = executed(path)
        except CellExecutionError as error:
            print(f"{path.name} failed:\n{error}", file=sys.stderr)
            failed = True
            continue
        if arguments.write:
            nbformat.write(notebook, path)
        print(f"{path.name} ran")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
