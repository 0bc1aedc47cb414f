def move(sheet, ref, **how):
    return sheet.ask("post", f"causes/{sheet.row(ref).pk}/move/", how)


def test_a_cause_takes_its_ratings_along_and_its_new_modes_severity(sheet):
    sheet.rate(sheet.ben, "R2", "detection", "6-8")
    assert move(sheet, "R2", before=sheet.row("R5").pk).status_code == 200
    assert sheet.refs() == ["R1", "R3", "R4", "R2", "R5"]
    assert sheet.result("R2")["scores"]["rpn"]["value"] == 7 * 4 * 5
    assert [(r["ref"], r["belief"]) for r in sheet.listed("ratings/")] == [("R2", "6-8")]


def test_a_mode_whose_last_cause_leaves_keeps_its_severity_on_a_blank_row(sheet):
    move(sheet, "R3", to=sheet.row("R4").mode_id)
    assert sheet.refs() == ["R1", "R2", "R6", "R4", "R3", "R5"]
    assert [sheet.result("R6")[key] for key in ("failure_mode", "severity")] == ["Pore", 5]


def test_a_mode_goes_to_another_step_with_all_its_rows(sheet):
    route, paint = f"failure-modes/{sheet.row('R1').mode_id}/move/", sheet.row("R4").mode.process_id
    sheet.send("post", route, {"to": paint})
    assert sheet.refs() == ["R3", "R4", "R5", "R1", "R2"]
    assert sheet.column("process") == ["Weld", *["Paint"] * 4]


def test_a_split_keeps_the_members_concern_on_both_sides(sheet):
    sheet.rate(sheet.ben, "R1", "severity", "10")
    sheet.send("post", f"causes/{sheet.row('R2').pk}/split/")
    assert sheet.column("safety")[:2] == [True, True]
    sheet.agree("R2", "severity", 2, reason="Another effect")
    assert (sheet.column("severity")[:2], sheet.column("safety")[:2]) == ([8, 2], [True, False])


def test_no_split_while_the_severity_is_rated_blind(sheet):
    sheet.session(rows=["R1"], name="Monday")
    assert "Monday" in sheet.ask("post", f"causes/{sheet.row('R2').pk}/split/").json()["detail"]


def test_a_hidden_severity_stays_with_its_mode_when_the_row_leaves(sheet):
    session = sheet.session(rows=["R1"])
    sheet.vote(session, sheet.ben, "R1 severity 10", "R1 occurrence 9")
    move(sheet, "R1", to=sheet.row("R4").mode_id)
    sheet.send("post", f"{session}close/")
    rated = {(r["ref"], r["factor"]) for r in sheet.listed("ratings/")}
    assert rated == {("R2", "severity"), ("R1", "occurrence")}
    assert (sheet.result("R2")["safety"], sheet.result("R1")["safety"]) == (True, False)


def test_a_move_names_one_way_and_a_place_of_this_project(sheet, bracket):
    other = bracket()
    assert "only one" in move(sheet, "R1", direction="up", to=1).text
    for how in ({"to": other.row("R1").mode_id}, {"before": other.row("R1").pk}):
        assert move(sheet, "R1", **how).status_code == 400
    for body in ({"to": other.row("R1").mode_id}, {"beside": other.row("R1").pk}):
        own = {"command": "move", "level": "cause", "row": sheet.row("R1").pk}
        sheet.script("command", own | body, ok=False)
    sheet.paste("R1", "cause", "x", rows=[other.row("R1").pk], ok=False)
