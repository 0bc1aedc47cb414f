COLUMNS = ["process", "mode", "effect", "severity", "cause", "prevention_control", "occurrence"]


def paste(browser, team, text, ref=None, columns=COLUMNS):
    body = {"text": text, "columns": columns, "row": ref and team.row(ref).pk, "as": "agreed"}
    return browser.post(f"{team.url}worksheet/paste", body, content_type="application/json")


def test_a_block_builds_its_own_steps_and_failure_modes(blank, pages):
    block = 'Weld\tCrack\tLeak\t8\t"Cold\nweld"\t\t2\r\n\t\t\t\tDirt\t\t4\r\n'
    block += "\tPore\tLeak\t5\tGas\t\t3\r\nPaint\tRun\t\t2\t\t\t6\r\n"
    assert paste(pages(blank.ana), blank, block).json() == {
        "message": "Pasted 4 rows, 4 of them new."
    }
    rows = [blank.result(ref) for ref in blank.refs()]
    assert [
        (r["process"], r["failure_mode"], r["cause"], r["scores"]["rpn_so"]["value"]) for r in rows
    ] == [
        ("Weld", "Crack", "Cold\nweld", 16),
        ("Weld", "Crack", "Dirt", 32),
        ("Weld", "Pore", "Gas", 15),
        ("Paint", "Run", "", 12),
    ]


def test_one_wrong_cell_refuses_the_whole_block(team, pages):
    reply = paste(pages(team.ana), team, "1\n2\n12\n", "R1", ["occurrence"])
    assert "Line 3, O: 12 is off the 1–10 scale" in reply.json()["error"]
    assert team.result("R1")["occurrence"] == 6


def test_two_values_for_one_shared_cell_are_refused(team, pages):
    reply = paste(pages(team.ana), team, "3\n9\n", "R1", ["severity"])
    assert "R2 shares this cell" in reply.json()["error"]
