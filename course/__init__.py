"""Hand out the book's assignments and grade them: ``python -m course --help``."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


class CourseError(ValueError):
    """A fault that the instructor can mend. The message says how."""
