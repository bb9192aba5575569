"""Open a notebook in a real JupyterLab, run it, and move its first slider."""

import contextlib
import json
import os
import re
import subprocess
import time

import psutil
from playwright.sync_api import expect

OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
PANEL = "window.jupyterapp?.shell.currentWidget"


@contextlib.contextmanager
def serve(python, folder):
    """Yield the address and token of a JupyterLab that shares no settings with the user's."""
    home = folder / ".jupyter"
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = {**os.environ, **dict.fromkeys(names, str(home))}
    environment.pop("MPLBACKEND", None)
    with (folder / "lab.log").open("wb") as log:
        server = psutil.Popen(
            [python, "-m", "jupyterlab", *OPTIONS],
            cwd=folder,
            env=environment,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + 120
        while not any(home.glob("jpserver-*-open.html")):
            running = server.poll() is None and time.monotonic() < deadline
            assert running, (folder / "lab.log").read_text(encoding="utf-8")
            time.sleep(0.2)
        info = json.loads(next(home.glob("jpserver-*.json")).read_text(encoding="utf-8"))
        yield info["url"], info["token"]
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in [server, *server.children(recursive=True)]:
                process.kill()
        server.wait()


def check_slider(page, python, folder):
    name = min(path.name for path in folder.glob("[0-9]*.ipynb"))
    page.set_viewport_size({"width": 1280, "height": 30_000})  # Lab draws only the cells in view
    with serve(python, folder) as (url, token):
        page.goto(f"{url}lab/tree/{name}?token={token}")
        page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        assert page.locator(".jupyter-widgets-error-widget").count() == 0
        control = page.locator(".widget-vbox:has(.noUi-handle)").first
        image, handle = control.locator("img"), control.locator(".noUi-handle").first
        expect(image).to_have_attribute("src", re.compile("^blob:"), timeout=60_000)
        image.evaluate("image => image.decode()")
        picture, place = image.screenshot(), image.bounding_box()
        # Record the image's size whenever it changes: a flicker would collapse it.
        image.evaluate("""image => {
            window.heights = new Set();
            new ResizeObserver(() => heights.add(image.offsetHeight)).observe(image);
        }""")
        before = image.get_attribute("src")
        at_start = float(handle.get_attribute("aria-valuenow")) == 0
        handle.press("End" if at_start else "Home")
        expect(image).not_to_have_attribute("src", before, timeout=60_000)
        image.evaluate("image => image.decode()")
        assert image.screenshot() != picture
        assert image.bounding_box() == place
        assert page.evaluate("heights.size") == 1
