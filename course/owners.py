"""Work out from their names whose files a download holds."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from course.downloads import Entry, text_of

# `number` is the course system's own label for a student; `attempt` grows with each upload.
_SYSTEMS = {
    "Moodle": r"(?P<name>.+)_(?P<number>\d+)_assignsubmission_(?:file|onlinetext)_?(?P<file>.*)",
    "Blackboard": r"(?P<title>.+?)_(?P<number>.+)"
    r"_attempt_(?P<attempt>\d{4}(?:-\d\d){5})_?(?P<file>.*)",
    "Canvas": r"(?P<name>[^_ ]+(?:_[^_\d ]+)*?)_(?:(?P<late>LATE|late)_)?"
    r"(?P<number>\d+)_(?P<attempt>\d+)_(?P<file>.+)",
}
_RECEIPT = re.compile(r"Name: *(.+) \((.+)\)")
_FILLER = (
    r"copy|of|final|draft|old|new|v\d+|version|untitled\d*|notebooks?|solutions?|answers?|late|"
    r"submissions?|submitted|downloads?|archive|homework\d*|assignments?\d*|hw\d*|work|\d{1,2}"
)
_PAPERWORK = re.compile(r".*\.(csv|tsv|xlsx?|ods)|index\.html?|readme(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    name: str
    number: str = ""

    @property
    def key(self) -> tuple[str, str]:
        """What stays the same from one download to the next."""
        return ("number", self.number) if self.number else ("name", self.name)


@dataclass(frozen=True)
class Upload:
    entry: Entry
    name: str  # the file's path as the student named it
    attempt: str = ""


@dataclass
class Delivery:
    """All that one download holds for one student."""

    student: Student
    uploads: list[Upload] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def sort(entries: list[Entry], assignment: str, download: Path) -> tuple[list[Delivery], list[str]]:
    """Each student's files, and notes on those that are nobody's."""
    deliveries: dict[tuple[str, str], Delivery] = {}
    strays = []

    def deliver(student: Student) -> Delivery:
        return deliveries.setdefault(student.key, Delivery(student))

    plain = []
    for entry in entries:
        if not (found := _from_system(entry, entries)):
            plain.append(entry)
            continue
        student, upload, late = found
        delivery = deliver(student)
        if upload.name == ".txt" and upload.attempt:  # Blackboard's receipt has the full name
            delivery.student = _from_receipt(entry) or student
        else:
            delivery.uploads.append(upload)
        if late and not delivery.notes:
            delivery.notes.append("marked late by the course system; no marks were taken off")

    wrappers = _wrappers(plain)
    owner = "" if deliveries else _sole_owner(plain, wrappers, assignment, download)
    for entry in plain:
        parts = entry.parts[len(wrappers) :]
        is_loose = len(parts) <= 1
        if owner and parts:
            deliver(Student(owner)).uploads.append(Upload(entry, "/".join(parts)))
        elif is_loose and (not entry.parts[-1] or _PAPERWORK.fullmatch(entry.parts[-1])):
            strays.append(f"'{'/'.join(entry.parts)}' was not taken for a submission")
        else:
            label = _label(parts, assignment)
            delivery = deliver(Student(label or parts[0]))
            delivery.uploads.append(Upload(entry, "/".join(parts[1:] or parts)))
            if not label:
                delivery.notes = ["the name may not say whose work this is"]
    return list(deliveries.values()), strays


def _from_system(entry: Entry, entries: list[Entry]) -> tuple[Student, Upload, bool] | None:
    for i, part in enumerate(entry.parts):
        for system, pattern in _SYSTEMS.items():
            if not (match := re.fullmatch(pattern, part)):
                continue
            fields = match.groupdict()
            if system == "Canvas" and not _is_canvas(entry, i, fields):
                continue
            number = fields["number"]
            if system == "Blackboard":
                number = _username(f"{fields['title']}_{number}", entries)
            name = "/".join(filter(None, [fields["file"], *entry.parts[i + 1 :]]))
            upload = Upload(entry, name, fields.get("attempt") or "")
            return Student(fields.get("name") or number, number), upload, bool(fields.get("late"))
    return None


def _is_canvas(entry: Entry, i: int, fields: dict[str, str]) -> bool:
    """Canvas names files, in lower case, so 'Ana/hw1_2025_10_final.ipynb' is not its work."""
    is_file = i == len(entry.parts) - 1 or entry.parts[i].lower().endswith(".zip")
    name = fields["name"]
    return (
        is_file
        and name == name.lower()
        and not re.fullmatch(_FILLER, name)
        and len(fields["attempt"]) > 2
    )


def _username(prefix: str, entries: list[Entry]) -> str:
    """Split Blackboard's 'title_username', either of which may hold underscores."""
    receipts = (
        e for e in entries if re.fullmatch(re.escape(prefix) + r"_attempt_[\d-]+\.txt", e.parts[-1])
    )
    student = next(filter(None, map(_from_receipt, receipts)), None)
    if student and prefix.endswith(f"_{student.number}"):
        return student.number
    prefixes = {p.split("_attempt_")[0] for e in entries for p in e.parts if "_attempt_" in p}
    title = prefix.rpartition("_")[0]
    while "_" in title and not all(other.startswith(f"{title}_") for other in prefixes):
        title = title.rpartition("_")[0]
    return prefix[len(title) + 1 :]


def _from_receipt(entry: Entry) -> Student | None:
    text = entry.content.read_text(encoding="utf-8-sig", errors="replace") if entry.content else ""
    match = _RECEIPT.match(text)
    return Student(match[1], match[2]) if match else None


def _wrappers(entries: list[Entry]) -> tuple[str, ...]:
    """The folders and archives that hold all the work."""
    folders = [entry.parts[:-1] for entry in entries if not _PAPERWORK.fullmatch(entry.parts[-1])]
    levels = zip(*folders, strict=False)
    return tuple(level[0] for level in takewhile(lambda level: len(set(level)) == 1, levels))


def _sole_owner(
    entries: list[Entry], wrappers: tuple[str, ...], assignment: str, download: Path
) -> str:
    """The student, if all this is one student's folder. In doubt, it is a class's."""
    inside = [entry.parts[len(wrappers) :] for entry in entries]
    notebooks = [parts for parts in inside if parts and parts[-1].lower().endswith(".ipynb")]
    folders = [parts for parts in inside if len(parts) > 1]
    named = any(_label(parts, assignment) for parts in notebooks + folders)
    # 'Ana/hw1 (1).ipynb' is Ana's, but 'class.zip/Ana.ipynb' and 'class.zip/hw1 (1).ipynb' are not.
    around = [name for name in wrappers if not name.lower().endswith(".zip")]
    if len(notebooks) <= 1 and not named and len({parts[:1] for parts in inside}) <= 1:
        around = [text_of(download.name), *wrappers]
    elif named and (folders or len(inside) > 1):
        return ""
    return next(filter(None, (_label((name, ""), assignment) for name in reversed(around))), "")


def _label(parts: tuple[str, ...], assignment: str) -> str:
    """The name that the first step of a path gives its owner: '' for 'hw1 (1).ipynb'."""
    if not parts:
        return ""
    name = parts[0]
    is_folder = len(parts) > 1 and not name.lower().endswith(".zip")
    stem = name if is_folder else re.sub(r"(\.[A-Za-z][A-Za-z0-9]{1,4})$", "", name)
    stem = stem if is_folder else re.sub(r"\.ipynb$", "", stem)
    word = rf"(?:{re.escape(assignment)}|{_FILLER})"
    gap = r"[\s_()\-]"
    if re.fullmatch(rf"{gap}*(?:{word}(?:{gap}+|$))*", stem, re.IGNORECASE):
        return ""
    if is_folder:
        return name.strip()
    # Strip only what cannot be part of a name: 'student 1' and 'student 2' are two people.
    title = rf"(?:copy of )?(?:{re.escape(assignment)}|(?:hw|homework|assignment) ?\d+)"
    stem = re.sub(r"(?: ?\(\d+\)|[ -]+copy ?\d*)+$", "", stem, flags=re.IGNORECASE)
    stem = re.sub(
        rf"^{title}[\s_-]+|[\s_-]+{title}(?:{gap}+{word})*$", "", stem, flags=re.IGNORECASE
    )
    return stem.strip()
