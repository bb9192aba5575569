"""Time the playground's redraw in Chromium, against the 16 ms of one frame at 60 Hz.

A redraw runs all six methods and paints every canvas that changed, without a graphics card. A pixel
is read back each time, so that the painting cannot be put off. Moving the start repaints the paths
and the curves; moving η repaints the landscape too. The figure is the CPU time of the page's
thread, averaged over a sweep, so other work on the machine barely affects it.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "book" / "_ext"))

import playground as directive  # noqa: E402

TARGET, FRAMES, WIDTH = 16, 60, 690  # ms; redraws in a sweep; pixels, as in the book
SWEEP = """([game, moving, frames]) => {
  const [playground] = playgrounds;
  Object.assign(playground.state, playground.opening(game));
  const { box: [left, right, bottom, top], eta } = playground.board;
  for (let k = 0; k < frames; k++) {
    const [u, v] = [(k + 0.5) / frames, (k * 0.618) % 1];
    const start = [left + u * (right - left), bottom + v * (top - bottom)];
    playground.change(moving === "start" ? { start } : { eta: eta * (0.2 + 2 * u) });
    cancelAnimationFrame(playground.frame);
    playground.draw();
    for (const canvas of document.querySelectorAll("canvas")) {
      canvas.getContext("2d").getImageData(0, 0, 1, 1);
    }
  }
}"""


def write_page(folder: Path) -> Path:
    static = (ROOT / "book" / "_static" / "playground").as_uri()
    scripts = "".join(f'<script src="{static}/{name}.js"></script>' for name in directive.SCRIPTS)
    path = folder / "playground.html"
    path.write_text(
        '<!doctype html><meta charset="utf-8">'
        f'<link rel="stylesheet" href="{static}/playground.css">'
        f'<div class="playground" style="width: {WIDTH}px">{directive.markup("bilinear")}</div>'
        + scripts,
        encoding="utf-8",
    )
    return path


def milliseconds(page: Page, game: str, moving: str) -> float:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def clock() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")

    page.evaluate(SWEEP, [game, moving, 10])
    began = clock()
    page.evaluate(SWEEP, [game, moving, FRAMES])
    return 1000 * (clock() - began) / FRAMES


def main() -> None:
    chromium = os.environ.get("GNI_LITE_CHROMIUM") or shutil.which("chromium")
    if not chromium:
        sys.exit("No browser: put chromium on PATH, or set GNI_LITE_CHROMIUM to Chrome's path.")
    worst = 0.0
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        print(f"{'game':12} {'pixel ratio':>11} {'moving the start':>17} {'moving eta':>11}")
        for ratio in (1, 2):
            page = browser.new_page(device_scale_factor=ratio, reduced_motion="reduce")
            page.goto(write_page(Path(folder)).as_uri())
            for game in directive.settings()["boards"]:
                start, eta = (milliseconds(page, game, moving) for moving in ("start", "eta"))
                print(f"{game:12} {ratio:11} {start:14.1f} ms {eta:8.1f} ms")
                worst = max(worst, start, eta)
            page.close()
    print(f"The slowest takes {worst / TARGET:.2f} of the target, {TARGET} ms.")
    sys.exit(worst >= TARGET)


if __name__ == "__main__":
    main()
