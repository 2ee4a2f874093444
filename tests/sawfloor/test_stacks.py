from xml.etree import ElementTree

from tests.sawfloor.cli import run


def write(folder, text):
    (path := folder / "table.csv").write_text(text, encoding="utf-8")
    return path


def test_sequence_orders_a_chain_and_keeps_names_as_text(tmp_path):
    path = write(tmp_path, "pattern,part\n=A,a\n=A,b\nC,c\nC,d\nD,d\nD,e\n[red]B,b\n[red]B,c\n")
    answer = run("sequence", path, "--json", "--out", tmp_path / "out").json
    assert answer["order"] in (["=A", "[red]B", "C", "D"], ["D", "C", "[red]B", "=A"])
    assert [answer["summary"][key] for key in ("max_open_stacks", "bound", "status")] == [2, 2, "optimal"]
    assert "'=A" in (tmp_path / "out" / "sequence.csv").read_text(encoding="utf-8-sig")
    assert "[red]B" in run("sequence", path, "--method", "yuen").out


def test_sequence_counts_by_order_if_asked(tmp_path):
    path = write(tmp_path, "pattern,part,order\nA,a,one\nA,b,one\nB,c,two\n")
    assert run("sequence", path, "--column", "part=order", "--json").json["summary"]["max_open_stacks"] == 1


def test_sequence_names_a_bad_row(tmp_path):
    answer = run("sequence", write(tmp_path, "pattern,part\nA,a\nB,\n"))
    assert answer.code == 2
    assert "row 3" in answer.err


def test_stack_curve_gives_a_table_json_and_a_chart(tmp_path):
    path = write(tmp_path, "name,length,width,quantity\n" + "".join(f"{name},400,400,1\n" for name in "abcd"))
    words = "stack-curve", path, "--stock", "900x900", "--effort", "0.05"
    assert [(p["limit"], p["boards"]) for p in run(*words, "--json").json["points"]] == [(1, 4), (2, 2), (3, 2), (4, 1)]
    assert "80.25" in run(*words, "--out", tmp_path / "out").out
    heights = [
        float(c.get("cy")) for c in ElementTree.parse(tmp_path / "out" / "stack-curve.svg").iterfind("{*}circle")
    ]
    assert heights[0] < heights[1] == heights[2] < heights[3]
