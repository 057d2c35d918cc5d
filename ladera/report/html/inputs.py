"""The report's section on the input files."""

from collections.abc import Iterator

from ladera.report.html.parts import Facts, Section, Subject
from ladera.report.text.inputs import account_in_short


def what_was_read(subject: Subject) -> Iterator[Section]:
    rows = [(account["file"], account_in_short(account)) for account in subject.summary.get("inputs", [])]
    if rows:
        note = "The reasons are under inputs in summary.json. To see a file without a plan, run ladera inspect."
        yield Section("What was read", [Facts(rows)], note, key="inputs")
