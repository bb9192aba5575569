"""Work out from their names whose files a download holds."""

import re
from dataclasses import dataclass, field

from course.downloads import Entry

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


def sort(entries: list[Entry], assignment: str, origin: str) -> tuple[list[Delivery], list[str]]:
    """Each student's files, and notes on those that are nobody's. `origin` names the download."""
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

    depth = _shared_depth(plain)
    labels = {_label(entry.parts[depth:], assignment) for entry in plain if _may_be_work(entry)}
    # One student's folder or archive, rather than a whole class's?
    above = [_label((part, ""), assignment) for part in (origin, *_shared(plain, depth))]
    above = [label for label in above if label]
    alone = not deliveries and bool(above) and _is_one_student(plain, depth, labels, len(above))
    for entry in plain:
        parts = entry.parts[depth:]
        shown = "/".join(entry.parts).rstrip("/")
        label = above[-1] if alone else _label(parts, assignment)
        if not alone and len(parts) == 1 and (not parts[0] or _PAPERWORK.fullmatch(parts[0])):
            strays.append(f"{shown} was not taken for a submission")
        elif label:
            name = "/".join(parts if alone or len(parts) == 1 else parts[1:])
            deliver(Student(label)).uploads.append(Upload(entry, name))
        else:
            delivery = deliver(Student(parts[0]))
            delivery.uploads.append(Upload(entry, "/".join(parts[1:] or parts)))
            delivery.notes = ["the file's name does not say whose it is"]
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
            upload = Upload(entry, name, (fields.get("attempt") or "").zfill(20).lstrip("0"))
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


def _shared_depth(entries: list[Entry]) -> int:
    """How many folders or archives wrap all the work."""
    folders = [entry.parts[:-1] for entry in entries if not _PAPERWORK.fullmatch(entry.parts[-1])]
    depth = 0
    while folders and all(len(f) > depth and f[depth] == folders[0][depth] for f in folders):
        depth += 1
    return depth


def _shared(entries: list[Entry], depth: int) -> tuple[str, ...]:
    return max((entry.parts for entry in entries), key=len, default=())[:depth]


def _may_be_work(entry: Entry) -> bool:
    return entry.parts[-1].lower().endswith(".ipynb")


def _is_one_student(entries: list[Entry], depth: int, labels: set[str], named_above: int) -> bool:
    if labels - {""} and "" not in labels and (len(labels) > 1 or named_above == 1):
        return False
    notebooks = [entry for entry in entries if _may_be_work(entry)]
    return len(labels - {""}) <= 1 and (depth > 0 or len(notebooks) <= 1)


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
