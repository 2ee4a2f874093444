"""What the report says. HTML and PDF only set it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from optimizer import Pattern, Plan
from optimizer.core.identity import part_key
from optimizer.core.stacks import stacks_fed
from optimizer.wording import counted
from reports import tables
from reports.drawing import Subject
from reports.paperwork import Paperwork
from reports.steps import SawSteps
from reports.tables import PrintedTable, Table, printed
from reports.text import joined, ranges, shown

MOST_NAMED_STACKS = 6
FOOT = 0.3048


@dataclass(frozen=True)
class Summary:
    """The first page. `figures` and `facts` are pairs of a name and its value."""

    figures: Sequence[tuple[str, str]]
    facts: Sequence[tuple[str, str]]
    tables: Sequence[PrintedTable]


@dataclass(frozen=True)
class Sheet:
    """One pattern's page."""

    number: int
    heading: str
    board: str
    count: str
    books: str
    subject: Subject
    steps: SawSteps
    parts: PrintedTable
    stacks: Sequence[tuple[str, str]]

    def caption(self, code: str) -> str:
        """One line for a drawing that stands alone."""
        return joined(self.heading, self.count, self.board, f"plan {code}")


def summary(work: Paperwork) -> Summary:
    lists = (
        printed(tables.boards(work), work.unit),
        printed(tables.patterns(work), work.unit, without=("Thickness", "Offcut")),
        printed(tables.parts(work), work.unit, without=("Barcode",)),
        printed(_offcut_sizes(work), work.unit),
    )
    return Summary(list(_figures(work)), list(_facts(work)), [table for table in lists if table.rows])


def sheets(work: Paperwork) -> Iterator[Sheet]:
    book = work.plan.preferences.book
    for (number, pattern), stacks in zip(work.numbered(), _stack_moves(work), strict=True):
        board, steps = pattern.board, SawSteps(pattern, work.unit, work.part_numbers)
        noun = "offcut" if board.offcut else "board"
        yield Sheet(
            number,
            f"Pattern {number} of {len(work.plan.patterns)}",
            joined(shown(board.name), work.sides(board.length, board.width), work.material(pattern)),
            f"Cut {counted(pattern.count, 'strip' if work.plan.goal == 'length' else noun)}",
            _books(pattern.count, book),
            Subject(pattern, work.unit, work.part_numbers, steps),
            steps,
            printed(_yields(work, pattern), work.unit),
            stacks,
        )


def _figures(work: Paperwork) -> Iterator[tuple[str, str]]:
    plan = work.plan
    if plan.goal == "length":
        yield "Length", work.size(sum((pattern.board.length for pattern in plan.patterns), Decimal(0)))
    elif plan.goal == "value":
        yield "Value", f"{plan.objective:,.2f}".removesuffix(".00")
    else:
        yield "New boards", f"{plan.boards:,}"
        yield "Patterns", f"{len(plan.patterns):,}"
    yield "Parts", f"{plan.produced.total():,}"
    yield "Waste", f"{plan.waste:.1%}"
    if plan.goal == "cost" and any(pattern.board.cost for pattern in plan.patterns):
        yield "Cost", f"{plan.cost:,.2f}"
    yield "Open stacks", f"{plan.max_open_stacks:,}"


def _facts(work: Paperwork) -> Iterator[tuple[str, str]]:
    plan, rules, areas = work.plan, work.plan.rules, work.plan.areas
    span, span_name = (FOOT, "ft") if work.unit == "in" else (1.0, "m")
    if plan.bound:
        yield "Result", _quality(plan)
    stages = f"{rules.stages} {'exact ' * rules.exact}stages" if rules.stages else "any number of stages"
    first = f"first cut: {rules.first_cut}" if rules.stages and rules.first_cut != "any" else ""
    yield "Rules", joined(f"kerf {work.size(rules.kerf)}", f"trim {work.size(rules.trim)}", stages, first)
    books = f"{counted(plan.cycles, 'book')} of up to {counted(plan.preferences.book, 'board')}"
    yield "Sawing", joined(books, f"{plan.cut_length / span:,.1f} {span_name} of cut")
    names = {"part": "parts", "offcut": "offcuts", "waste": "scrap", "trim": "trim", "kerf": "sawdust"}
    yield (
        "Material",
        joined(*(f"{names[kind]} {area / span**2:,.2f} {span_name}²" for kind, area in areas.items() if area)),
    )
    if plan.offcuts_used or plan.offcuts_kept:
        net = plan.waste - areas["offcut"] / sum(areas.values())
        rest = f"waste is {net:.1%} without them" if plan.offcuts_kept else ""
        yield "Offcuts", joined(f"{plan.offcuts_used:,} from stock", f"{plan.offcuts_kept:,} to keep", rest)
    for note in plan.notes:
        yield "Note", shown(note, most=1000)


def _quality(plan: Plan) -> str:
    better = {"cost": "costs less", "value": "yields more", "length": "is shorter"}[plan.goal]
    if plan.status == "optimal":
        return f"Optimal: no plan under these rules {better}."
    return f"Feasible: within {max(plan.gap, 0.0001):.2%} of the best {plan.goal} that these rules could allow."


def _books(count: int, book: int) -> str:
    full, rest = divmod(count, book)
    if count == 1 or book == 1:
        return ""
    loads = ((full, book), (int(rest > 0), rest))
    return " + ".join(f"{counted(times, 'book')} of {size}" for times, size in loads if times)


def _offcut_sizes(work: Paperwork) -> Table:
    kept: Counter[tuple[tables.Cell, ...]] = Counter()
    for number, pattern in work.numbered():
        for piece in pattern.offcuts:
            kept[number, pattern.material, pattern.thickness, piece.length, piece.width] += pattern.count
    columns = ("Pattern", "Material", "Thickness", "Length", "Width", "Quantity")
    return Table("Offcuts to keep", columns, [(*offcut, quantity) for offcut, quantity in kept.items()])


def _yields(work: Paperwork, pattern: Pattern) -> Table:
    rows = []
    for part in sorted(pattern.yields, key=work.part_numbers.__getitem__):
        name, each = joined(shown(part.name), shown(part.order)), pattern.yields[part]
        total = each * pattern.count if pattern.count > 1 else None
        rows.append((work.part_numbers[part], name, part.length, part.width, each, total))
    return Table("Parts", ("#", "Name", "Length", "Width", "Each" if pattern.count > 1 else "Qty", "Total"), rows)


def _stack_moves(work: Paperwork) -> Iterator[list[tuple[str, str]]]:
    """For each pattern, the stacks to start before it and to take away after it."""
    rows = work.plan.stack_rows
    last = {stack: number for number, row in enumerate(rows, 1) for stack in row}
    standing: set[str] = set()
    for (number, pattern), used in zip(work.numbered(), rows, strict=True):
        opened = [stack for stack in used if stack not in standing]
        closed = [stack for stack in used if last[stack] == number]
        standing.update(opened)
        during = len(standing)
        standing.difference_update(closed)
        yield [
            ("Open", _stack_names(work, pattern, used, opened)),
            ("Close", _stack_names(work, pattern, used, closed)),
            ("In use", f"{counted(during, 'stack')} now, {len(standing):,} after this pattern"),
        ]


def _stack_names(work: Paperwork, pattern: Pattern, fed: Iterable[str], stacks: Sequence[str]) -> str:
    if len(stacks) <= MOST_NAMED_STACKS or work.plan.preferences.stacks_by != "part":
        return joined(*(shown(stack, 40) for stack in stacks)) or "none"
    names = dict(zip(stacks_fed(pattern, "part"), fed, strict=True))
    return ranges((work.part_numbers[part] for part in pattern.yields if names[part_key(part)] in stacks), "#")
