"""The report and the labels, read back from their files."""

import re
from collections import Counter
from dataclasses import replace
from io import BytesIO

import pytest
from pypdf import PdfReader

from optimizer import InputError, Preferences
from reports import content, plan_file, write_plan
from reports.lettering import lettering
from reports.paperwork import Paperwork
from reports.text import shown
from tests.reports.plans import AWKWARD_NAMES, grid_plan, kitchens, random_plan


def pages(plan, name, **options):
    reader = PdfReader(BytesIO(plan_file(plan, name, **options)))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def test_the_report_has_a_summary_then_a_page_a_pattern():
    first, second = grid_plan(["door", "side"], count=9), grid_plan(["side", "back"])
    summary, *sheets = pages(replace(first, patterns=first.patterns + second.patterns), "report.pdf", title="Kitchen")
    assert all(words in summary for words in ("Kitchen", "New boards 10", "Picking list", "Offcuts to keep"))
    assert len(sheets) == 2
    for words in ("Pattern 1 of 2", "Cut 9 boards", "2 books of 4 + 1 book of 1", "#1 door", "600 × 400", "grain"):
        assert words in sheets[0]
    assert "Open door · side Close door In use 2 stacks now, 1 after" in sheets[0]
    assert "Open back Close side · back" in sheets[1]


def test_a_hundred_different_parts_fit_on_one_page():
    plan = grid_plan([f"spacer {n}" for n in range(100)], size=(27, 500), rows=1)
    [sheet] = [page for page in pages(plan, "report.pdf") if "Pattern 1 of 1" in page]
    assert all(f"spacer {n} " in sheet for n in range(100))


def test_what_overflows_goes_on_without_a_second_order_to_cut():
    plan = grid_plan([f"spacer {n}" for n in range(400)], size=(7, 900))
    first, *rest = [page for page in pages(plan, "report.pdf") if "Pattern 1 of 1" in page]
    assert rest and all("continued" in page and "Cut 1 board" not in page for page in rest)
    assert all(f"spacer {n} " in " ".join([first, *rest]) for n in range(400))


def test_an_inch_job_is_in_fractions_on_letter_paper():
    plan = grid_plan(["door"], size=(23.625, 11.25), unit="in")
    for name in ("report.pdf", "labels.pdf"):
        assert "23 5/8 × 11 1/4" in pages(plan, name)[-1]
        assert PdfReader(BytesIO(plan_file(plan, name))).pages[0].mediabox.width == 612
    assert "23 5/8 × 11 1/4" in plan_file(plan, "report.html").decode()


@pytest.mark.parametrize("stacks_by", ["part", "order"])
def test_stacks_in_use_agree_with_the_plan(stacks_by):
    for seed in range(30):
        plan = replace(random_plan(seed), preferences=Preferences(stacks_by=stacks_by))
        printed = [int(dict(sheet.stacks)["In use"].split()[0]) for sheet in content.sheets(Paperwork(plan))]
        assert printed == [len(stacks) for stacks in plan.open_stacks]


def test_names_stay_text_on_paper():
    plan = grid_plan(AWKWARD_NAMES, rows=4)
    html = plan_file(plan, "report.html", title="</title><script>").decode()
    assert "<script" not in html and "<b>bold" not in html
    assert "&lt;b&gt;bold&lt;/b&gt;" in html and "側板" in html
    assert all(name in pages(plan, "report.pdf")[0] for name in AWKWARD_NAMES[:5])


def test_a_name_without_a_font_is_respelled_and_reported(tmp_path):
    assert "Latin letters" in write_plan(grid_plan(["दरवाज़ा"]), tmp_path).notes[0]
    assert write_plan(grid_plan(["Полка Łódź Ελλάς ação מדף باب"]), tmp_path).notes == ()


def test_no_letter_prints_as_a_blank():
    from reportlab.pdfbase.pdfmetrics import getFont

    for point in range(0xA1, 0x1FA00, 37):
        for font, words in lettering(chr(point), point % 2 == 0).runs:
            assert words and all(getFont(font).face.charToGlyph.get(ord(letter)) for letter in words), hex(point)


def test_a_size_after_a_hebrew_name_keeps_its_order():
    assert lettering(f"#1 {shown('אב')} 716 × 396").runs[0][1] == "#1 בא 716 × 396"


@pytest.mark.parametrize(
    ("name", "printed"),
    [("אב (גד)", "(דג) בא"), ("אב [2]", "[2] בא"), ("(אב) גד", "דג (בא)"), ("door (אב)", "door (בא)")],
)
def test_brackets_in_a_right_to_left_name_face_the_right_way(name, printed):
    assert lettering(f"#1 {shown(name)} (2)").runs[0][1] == f"#1 {printed} (2)"


def test_a_sheet_lists_every_line_that_its_run_serves_with_its_cut_and_finished_size():
    assert any(pattern.shares for pattern in kitchens().patterns)
    listed = Counter()
    for sheet in content.sheets(Paperwork(kitchens())):
        listed.update({row[1]: int(row[-1]) for row in sheet.parts.rows})
    assert listed == {
        "door · K1 · B1": 1,
        "side · K1 · B1": 5,
        "side · K10 · W2": 6,
        "side · K2 · T3": 9,
        "top · K2 · T3": 10,
    }
    text = " ".join(pages(kitchens(), "report.pdf"))
    assert all(words in text for words in ("712 × 394", "finished 715 × 397", "2 books of 2 + 1 book of 1"))
    assert "finished 715" in plan_file(kitchens(), "report.html").decode()


def test_the_sorting_list_has_each_order_whole():
    [page] = pages(kitchens(), "sorting.pdf")
    assert re.findall(r"Order (\w+) · (?:Ames · )?(\d+) pieces", page) == [("K1", "6"), ("K2", "19"), ("K10", "6")]


@pytest.mark.parametrize("options", [{"offcut_ids": ["a", "b"]}, {"offcut_ids": [""]}, {"paper": "a3"}])
def test_wrong_options_are_refused(options):
    with pytest.raises(InputError):
        plan_file(grid_plan(["door"]), "labels.pdf", **options)
