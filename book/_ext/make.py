"""The commands behind the Makefile. Run `python book/_ext/make.py --help`."""

import argparse
import json
import shutil
import sys
from pathlib import Path
from typing import Any

from gni_book import preview
from gni_book.paths import BUILD, ROOT
from jupyter_book.sphinx import build_sphinx


def sphinx(builder: str, output: Path, **config: Any) -> None:
    """Build into an empty folder, with warnings as errors."""
    shutil.rmtree(output, ignore_errors=True)
    status = build_sphinx(
        ROOT,
        output,
        noconfig=True,
        path_config=ROOT / "_config.yml",
        confoverrides={"latex_individualpages": False, **config},
        builder=builder,
        freshenv=True,
        warningiserror=True,
        keep_going=True,
        quiet=True,
    )
    if status:
        sys.exit("The build failed: see above.")


def book() -> None:
    """Build the site in _build/html and the notebooks in _build/notebooks."""
    sphinx("html", BUILD / "html")
    print(f"Open {(BUILD / 'html' / 'index.html').as_uri()}")


def page(pages: list[Path]) -> None:
    """Build one page, or a few, apart from the rest, in _build/preview."""
    pages = [path.resolve() for path in pages]
    for path in pages:
        if not (path.is_file() and path.suffix == ".md" and path.is_relative_to(ROOT / "book")):
            sys.exit(f"{path} is not a Markdown page under {ROOT / 'book'}.")
    first, *others = (path.relative_to(ROOT).with_suffix("").as_posix() for path in pages)
    folder = BUILD / "preview" / pages[0].stem
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    toc = {"root": first, **({"entries": [{"file": name} for name in others]} if others else {})}
    (folder / "toc.yml").write_text(json.dumps(toc), encoding="utf-8")
    try:
        sphinx("html", folder / "html", external_toc_path=str(folder / "toc.yml"), gni_preview=True)
    finally:
        if (built := folder / "html" / f"{first}.html").exists():
            for path in pages:
                preview.report(path)
            print(built)


def main() -> None:
    parser = argparse.ArgumentParser(description="Build, test and open the book.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for function in (book, page):
        command = commands.add_parser(function.__name__, help=function.__doc__)
        command.set_defaults(function=function)
        if function is page:
            command.add_argument("pages", nargs="+", type=Path, metavar="PAGE")
    arguments = vars(parser.parse_args())
    sys.path.insert(0, str(ROOT))  # the API reference documents this checkout's library
    arguments.pop("function")(**arguments)


if __name__ == "__main__":
    main()
