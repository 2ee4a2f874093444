"""Labels, read back as a scanner and a printer would."""

import re
from collections import Counter

import pypdfium2
import pytest
import zxingcpp

from reports import label_sheets, plan_file, write_plan
from reports.labels import labels
from reports.paperwork import Paperwork
from tests.reports.plans import grid_plan, kitchens
from tests.reports.test_paper import pages


def scanned(pdf):
    """Printed at 300 dpi."""
    images = (page.render(scale=300 / 72, grayscale=True).to_pil() for page in pypdfium2.PdfDocument(pdf))
    return [found.text for image in images for found in zxingcpp.read_barcodes(image, try_downscale=False)]


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_each_printed_barcode_holds_the_id_of_one_piece_or_offcut(paper):
    plan = kitchens()
    offcuts = ["R" * 30, *(f"R7-{number}" for number in range(1, plan.offcuts_kept))]
    found = scanned(plan_file(plan, "labels.pdf", paper=paper, offcut_ids=offcuts))
    assert sorted(found) == sorted([*(piece.id for piece in plan.pieces), *offcuts])


def test_a_label_says_whose_piece_it_is():
    lines = {piece.id: piece.line for piece in kitchens().pieces}
    found = [label for label in labels(Paperwork(kitchens())) if label.code in lines]
    assert all(f"Order {lines[label.code].order} · {lines[label.code].cabinet}" in label.whose for label in found)
    assert [label.tally for label in found if "K10" in label.whose] == [f"{n} of 6" for n in range(1, 7)]
    text = " ".join(pages(kitchens(), "labels.pdf"))
    door = "Order K1 · B1 · Ames door cut 712 × 394 mm finished 715 × 397 white · 18 mm thick · grain along"
    assert f"{door} L1 L2 W1 W2 oak Board: =x · Note: hinge" in text


def test_the_pieces_of_a_book_leave_place_by_place():
    found = [label.code.partition("-")[2] for label in labels(Paperwork(grid_plan(["door", "side"], count=5)))]
    first_book = ["R1", "R2", "R3", "R4", "1-1", "1-3", "1-5", "1-7", "1-2", "1-4", "1-6", "1-8"]
    assert found == [*first_book, "R5", "1-9", "1-10"]


@pytest.mark.parametrize(("paper", "sheets"), [("a4", 3), ("letter", 2)])
def test_every_piece_has_a_label(paper, sheets):
    ids = ["R-17", "Überrest 18", "R" * 60]
    found = pages(grid_plan(["door", "side"], rows=8, count=3), "labels.pdf", paper=paper, offcut_ids=ids)
    text = " ".join(found)
    assert len(found) == sheets
    assert all(text.count(f" {copy} of 24") == 2 for copy in range(1, 25))
    assert text.count("KEEP") == 3 and "Offcut R-17" in text and "Offcut Überrest 18" in text


def test_millions_of_pieces_get_one_label_a_line():
    [page] = pages(grid_plan(["door", "side"], count=4_000_000), "labels.pdf")
    assert page.count("4,000,000 pieces") == 3


def test_many_labels_go_on_in_further_files_which_a_smaller_plan_removes(tmp_path, monkeypatch):
    monkeypatch.setattr(label_sheets, "MOST_SHEETS", 1)
    write_plan(grid_plan(["door"], count=43, offcut=False), tmp_path)
    assert {path.name for path in tmp_path.glob("labels*.pdf")} == {"labels.pdf", "labels-2.pdf", "labels-3.pdf"}
    write_plan(grid_plan(["door"], count=21, offcut=False), tmp_path)
    assert [path.name for path in tmp_path.glob("labels*.pdf")] == ["labels.pdf"]


def test_zpl_has_a_label_for_each_piece_and_names_stay_text():
    text = plan_file(kitchens(), "labels.zpl").decode()
    assert re.findall(r"\^BC[^^]*\^FH\^FD(.*)\^FS", text) == [label.code for label in labels(Paperwork(kitchens()))]
    text = plan_file(grid_plan(["a^XZ~JR_5E ç 側"], offcut=False), "labels.zpl").decode()
    assert Counter(re.findall(r"\^X[AZ]|~", text)) == {"^XA": 1, "^XZ": 1}
    assert "a_5EXZ_7EJR_5F5E ç Ce" in text
