"""The pages of the book, as _toc.yml lists them."""

from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PARTS = TOC.get("parts", [])
PAGES = [TOC["root"], *(page["file"] for part in PARTS for page in part["chapters"])]
CHAPTERS = [page["file"] for part in PARTS if part.get("numbered") for page in part["chapters"]]
