"""Where the build reads and writes."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BUILD = ROOT / "_build"
SITE = BUILD / "html"
NOTEBOOKS = BUILD / "notebooks"
CACHE = BUILD / "cache"
