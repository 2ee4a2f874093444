"""Flags that say where an answer goes."""

from dataclasses import dataclass
from typing import Annotated, Literal

from typer import Option

from optimizer import InputError, Plan, Schedule
from sawfloor.flags.groups import JsonFlag, OutFlag
from sawfloor.saws import schedule_document, show_schedule
from sawfloor.terminal import print_json, tell_folder

PaperFlag = Annotated[
    Literal["a4", "letter"] | None, Option(help="The paper for --out.  [default: a4, or letter for inches]")
]


@dataclass(frozen=True, kw_only=True)
class OutputFlags:
    as_json: JsonFlag = False
    out: OutFlag = None
    paper: PaperFlag = None

    def __post_init__(self) -> None:
        """A folder that cannot be made is refused before the search, not after."""
        if self.out and (blocking := next((path for path in self.out.parents if path.is_file()), None)):
            raise InputError(f"--out {self.out}: {blocking} is a file, not a folder")

    def require_room(self) -> None:
        """Before a long search, refuse a folder in which the user's own files are in the way."""
        if self.out and self.out.exists():
            from reports.folder import require_room

            require_room(self.out)

    def deliver(self, plan: Plan, title: str, schedule: Schedule | None = None) -> None:
        """Print the plan, and write its files if asked."""
        if self.as_json:
            from optimizer.core.document import PRINTED_FORMAT, plan_document

            document = plan_document(plan, PRINTED_FORMAT)
            print_json(document | ({"schedule": schedule_document(schedule)} if schedule else {}))
        else:
            from sawfloor.summary import show_plan

            show_plan(plan)
            if schedule:
                show_schedule(schedule)
        self.write(plan, title)

    def write(self, plan: Plan, title: str) -> None:
        if self.out:
            from reports import write_plan

            tell_folder(write_plan(plan, self.out, title=title, paper=self.paper), self.out)
