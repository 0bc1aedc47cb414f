"""The same three failures, laid out in the ways that people lay them out."""
# ruff: noqa: E501  (a drawn row cannot be wrapped)

import pytest

from tests.exchange.sheets.making import from_csv, from_xlsx, roles, rows

EXPECTED = [("Leak", 8, 3, 4), ("Leak", 8, 2, 6), ("Crack", 5, 7, 2)]

LAYOUTS = {
    "three merged heading rows and action results": """
        POTENTIAL FAILURE MODE AND EFFECTS ANALYSIS|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<
        Item:|Pump||Key Date:|2031-02-03
        Process Step|Potential Failure Mode|Potential Effect(s) of Failure|Severity|Potential Cause(s) of Failure|Current Process|<<|<<|<<|RPN|Action Results|<<|<<|<<|<<
        ^^|^^|^^|^^|^^|Controls|Occurrence|Controls|Detection|^^|Actions Taken|Severity|Occurrence|Detection|RPN
        ^^|^^|^^|^^|^^|Prevention|^^|Detection|^^|^^|^^|^^|^^|^^|^^
        Seal|Leak|Puddle|8|Worn ring|Swap|3|Look|4|96|New ring|8|1|2|16
        ^^|^^|^^|^^|Loose bolt|Torque|2|Look|6|96
        Press|Crack|Scrap|5|Cold die|Heat|7|Look|2|70
    """,
    "numbered headings": """
        1. Process Step|2. Failure Mode|3. Effect|4. Severity|5. Cause|6. Occurrence|7. Detection
        Seal|Leak|Puddle|8|Worn ring|3|4
        ||||Loose bolt|2|6
        Press|Crack|Scrap|5|Cold die|7|2
    """,
    "headings spelt downward over three rows": """
        Process|Potential|Potential|S|Potential|O|Current|D|R
        Step|Failure|Failure|E|Causes|C|Controls|E|P
        |Mode|Effects|V||C||T|N
        Seal|Leak|Puddle|8|Worn ring|3|Look|4|
        Seal|Leak|Puddle|8|Loose bolt|2|Look|6|
        Press|Crack|Scrap|5|Cold die|7|Look|2|
    """,
    "a row of explanations": """
        Process Step|Potential Failure Mode|Potential Failure Effects|S¶E¶V|Potential Causes|O¶C¶C|Current Controls|D¶E¶T|R¶P¶N
        What is the step?|In what ways can it go wrong?|What is the impact on the customer?|How severe is the effect?|What causes it to go wrong?|How often does the cause occur?|What controls prevent or detect it?|How well can you detect it?|
        Seal|Leak|Puddle|8|Worn ring|3|Look|4|96
        ||||Loose bolt|2|Look|6|96
        Press|Crack|Scrap|5|Cold die|7|Look|2|70
        ||||||||0
    """,
    "explanations inside the headings": """
        Step|Failure mode (what could go wrong and cause an effect?)|Effect (what does the failure mode do?)|Severity (how bad is it if it is not detected?)|Cause|Occurrence¶How often it happens, regardless of detection|Detection (1 = certain, used in the RPN)
        Seal|Leak|Puddle|8|Worn ring|3|4
        Seal|Leak|Puddle|8|Loose bolt|2|6
        Press|Crack|Scrap|5|Cold die|7|2
    """,
    "letters under one heading for the RPN": """
        Step|Failure mode|Cause|Risk Priority Number|<<|<<|<<
        ^^|^^|^^|O|S|D|RPN
        Seal|Leak|Worn ring|3|8|4|96
        Seal|Leak|Loose bolt|2|8|6|96
        Press|Crack|Cold die|7|5|2|70
    """,
    "a description and a rating under each factor": """
        Failure mode|Severity|<<|Occurrence|<<|Detection|<<
        ^^|Effect|Rating|Cause|Rating|Control|Rating
        Leak|Puddle|8|Worn ring|3|Look|4
        Leak|Puddle|8|Loose bolt|2|Look|6
        Crack|Scrap|5|Cold die|7|Look|2
    """,
    "VDA 96 with the effect first": """
        Mögliche Fehlerfolgen|B|Mögliche Fehler|Mögliche Fehlerursachen|Vermeidungsmaßnahmen|A|Entdeckungsmaßnahmen|E|RPZ|V/T
        Systemelement: Pumpe
        Pfütze|8|Leak|Ring|Tausch|3|Sicht|4|96
        |||Schraube|Moment|2|Sicht|6|96
        Ausschuss|5|Crack|Kalt|Heizen|7|Sicht|2|70
    """,
    "AMDEC": """
        Élément|Fonction|Défaillance|<<|<<|Détection|Criticité|<<|<<|<<|Action corrective
        ^^|^^|Mode|Cause|Effet|^^|F|G|N|C|^^
        Joint|Étancher|Leak|Usure|Flaque|Visuel|3|8|4|96|Changer
        |||Vis|Flaque|Visuel|2|8|6|96
        Presse|Former|Crack|Froid|Rebut|Visuel|7|5|2|70
    """,
    "FMECA with three effects": """
        ID|Item|Failure Mode|Failure Cause|Failure Effects|<<|<<|Detection Method|Severity Class|Sev|Prob|Det|Criticality
        ^^|^^|^^|^^|Local|Next Higher Level|End|^^|^^|^^|^^|^^|^^
        1.1|Seal|Leak|Worn ring|Drip|Low oil|Stop|Look|II|8|3|4|24
        1.2|Seal|Leak|Loose bolt|Drip|Low oil|Stop|Look|II|8|2|6|16
        2.1|Press|Crack|Cold die|Mark|Weak|Scrap|Look|III|5|7|2|35
    """,
    "healthcare": """
        Steps in the Process|Failure Mode|Failure Causes|Failure Effects|Likelihood of Occurrence (1-10)|Likelihood of Detection (1-10)|Severity (1-10)|Risk Profile Number (RPN)|Actions to Reduce Occurrence of Failure
        1|Leak|Worn bag|Underdose|3|4|8|96|Check
        1|Leak|Loose cap|Underdose|2|6|8|96|Check
        2|Crack|Dropped|Delay|7|2|5|70|Tray
    """,
    "a staircase": """
        Step|Failure mode|Effect|S|Cause|O|Control|D|RPN
        Seal
        |Leak
        ||Puddle|8
        ||||Worn ring|3
        ||||||Look|4|96
        ||||Loose bolt|2
        ||||||Look|6|96
        Press
        |Crack|Scrap|5
        ||||Cold die
        |||||7|Look|2|70
    """,
    "numbered lists in the text columns": """
        Failure mode|Effect|Severity|Cause|Occurrence|Detection method|Detection
        Leak|1. Puddle|8|1. Worn ring|3|1. Look|4
        |||2. Loose bolt|2|2. Gauge|6
        Crack|1. Scrap|5|1. Cold die|7|1. Look|2
    """,
    "several severities and their highest": """
        Failure mode|Severity plant|Severity user|Final severity|Cause|Occurrence|Detection|RPN
        Leak|8|4|8|Worn ring|3|4|96
        Leak|8|4|8|Loose bolt|2|6|96
        Crack|2|5|5|Cold die|7|2|70
    """,
    "several severities and no RPN": """
        Failure mode|Safety severity|Cost severity|Severity|Cause|Occurrence|Detection
        Leak|8|4|8|Worn ring|3|4
        Leak|8|4|8|Loose bolt|2|6
        Crack|2|5|5|Cold die|7|2
    """,
    "a look-alike before the rating": """
        Failure mode|Cause|Inspection frequency (days)|Severity|Occurrence|Detection
        Leak|Worn ring|1|8|3|4
        Leak|Loose bolt|7|8|2|6
        Crack|Cold die|5|5|7|2
    """,
    "an RPN only after the actions": """
        Failure mode|Cause|S|O|D|Action|S|O|D|RPN
        Leak|Worn ring|8|3|4|New ring|8|1|2|16
        Leak|Loose bolt|8|2|6|Glue|8|1|3|24
        Crack|Cold die|5|7|2|Heat|5|2|2|20
    """,
    "each rating beside its re-rating": """
        failure_mode|cause|S|O_before|O_after|D_before|D_after
        Leak|Worn ring|8|3|1|4|2
        Leak|Loose bolt|8|2|1|6|2
        Crack|Cold die|5|7|1|2|1
    """,
    "legends beside and under the table": """
        Failure mode|Cause|Severity|Occurrence|Detection|RPN||Rating|Severity|Occurrence
        Leak|Worn ring|8|3|4|96||10|Deadly|Daily
        Leak|Loose bolt|8|2|6|96||7|Major|Weekly
        Crack|Cold die|5|7|2|70||4|Minor|Yearly
        |||||||1|None|Never
        Average||7|4|4|87

        Scale|Meaning|Severity|Occurrence|Detection
        Low|Hardly matters|1|1|1
        High|Matters|10|10|10
    """,
    "a legend above the table": """
        Rating|Severity of effect|Occurrence of cause|Detection of failure mode
        1|None|Never|Certain
        10|Deadly|Daily|Never

        Failure mode|Cause|S|O|D
        Leak|Worn ring|8|3|4
        Leak|Loose bolt|8|2|6
        Crack|Cold die|5|7|2
    """,
    "a top list above the table": """
        Failure mode|Cause|S|O|D|RPN
        Leak|Worn ring|8|3|4|96

        Step|Failure mode|Cause|S|O|D|RPN
        Seal|Leak|Worn ring|8|3|4|96
        Seal|Leak|Loose bolt|8|2|6|96
        Press|Crack|Cold die|5|7|2|70
    """,
    "a title right above the headings": """
        |||Failure Mode and Effects Analysis|<<|<<|<<
        Step|Owner|Description|Outcome|S|O|D
        Seal|Ana|Leak|Puddle|8|3|4
        Seal|Ana|Leak|Puddle|8|2|6
        Press|Ben|Crack|Scrap|5|7|2
    """,
    "the mode and its effect under one heading": """
        Component|Notes on the design|Failure mode / effect|Cause|S|O|D
        Seal|Made of rubber|Leak|Worn ring|8|3|4
        Seal|Made of rubber|Leak|Loose bolt|8|2|6
        Press|Made of steel|Crack|Cold die|5|7|2
    """,
    "a risk category beside the failure": """
        Risk|Failure description|Cause|Impact|Likelihood|Detectability
        Technical|Leak|Worn ring|8|3|4
        Technical|Leak|Loose bolt|8|2|6
        Supply|Crack|Cold die|5|7|2
    """,
    "a step that is also a footnote word": """
        Step|Failure mode|S|O|D
        Signature|Leak|8|3|4
        Source|Leak|8|2|6
        Date|Crack|5|7|2
    """,
    "template rows with default ratings": """
        No.|Failure mode|Cause|S|O|D|RPN
        1|Leak|Worn ring|8|3|4|96
        2|Leak|Loose bolt|8|2|6|96
        3|Crack|Cold die|5|7|2|70
        4|||1|1|1|1
        5|||1|1|1|1
    """,
    "ratings with their words": """
        Failure mode|Cause|Severity|Occurrence|Detection
        Leak|Worn ring|8 - Very high|Low (3)|4/10
        Leak|Loose bolt|S = 8|2: Rare|6.
        Crack|Cold die|5.0|７|2 (1 test a day)
    """,
    "a row of column numbers": """
        Step|Failure mode|Cause|S|O|D
        (1)|(2)|(3)|(4)|(5)|(6)
        Seal|Leak|Worn ring|8|3|4
        Seal|Leak|Loose bolt|8|2|6
        Press|Crack|Cold die|5|7|2
    """,
    "a row of scales": """
        Failure mode|Cause|Severity|Occurrence|Detection
        ||1-5|1-9|1-9
        Leak|Worn ring|8|3|4
        Leak|Loose bolt|8|2|6
        Crack|Cold die|5|7|2
    """,
    "bilingual headings in two rows": """
        工序|潜在失效模式|潜在失效后果|严重度|潜在失效起因|频度|探测度
        Step|Failure Mode|Effect|S|Cause|O|D
        Seal|Leak|Puddle|8|Worn ring|3|4
        ||||Loose bolt|2|6
        Press|Crack|Scrap|5|Cold die|7|2
    """,
    "misspelt and run-together headings": """
        processStep|Failiure Mode|rootCause|Sevrity|Occurance|Detectibility
        Seal|Leak|Worn ring|8|3|4
        Seal|Leak|Loose bolt|8|2|6
        Press|Crack|Cold die|5|7|2
    """,
    "a table for each step, with a column more": """
        Failure mode|Cause|S|O|D
        Leak|Worn ring|8|3|4
        Leak|Loose bolt|8|2|6

        Press
        Failure mode|Cause|S|O|D|Notes
        Crack|Cold die|5|7|2
    """,
    "each line two rows high": """
        Failure mode|<<|Cause|<<|S|O|D
        Leak|<<|Worn ring|<<|8|3|4
        ^^||^^||^^|^^|^^
        ^^||Loose bolt|<<|^^|2|6
        ^^||^^||^^|^^|^^
        Crack|<<|Cold die|<<|5|7|2
    """,
    "questions as headings": """
        Step|What could go wrong?|Why would it happen?|How bad is it?|How likely is it?|How easy is it to notice?
        Seal|Leak|Worn ring|8|3|4
        Seal|Leak|Loose bolt|8|2|6
        Press|Crack|Cold die|5|7|2
    """,
    "short headings with suffixes": """
        FM|Cause|S_score|O (1-10)|D value
        Leak|Worn ring|8|3|4
        Leak|Loose bolt|8|2|6
        Crack|Cold die|5|7|2
    """,
    "AMEF with a wrapped title block": """
        ANÁLISIS DEL MODO Y EFECTO DE FALLA|<<|<<|<<|<<|<<|<<|<<|<<
        Proceso|Sellado||Responsable|Ana||Fecha|14/03/2031
        Función del proceso|Falla potencial|Efecto|Condiciones actuales|<<|<<|<<|<<|<<|Resultados|<<|<<|<<
        ^^|^^|^^|Causa|Control|G|O|D|NPR|G|O|D|NPR
        Sellar|Leak|Charco|Anillo|Visual|8|3|4|96|8|1|1|8
        |||Perno|Visual|8|2|6|96
        Prensar|Crack|Merma|Frío|Visual|5|7|2|70
    """,
    "German current and improved state": """
        Merkmal|Potentieller Fehler|Potentielle Folgen des Fehlers|Potentielle Fehlerursachen|Derzeitiger Zustand|<<|<<|<<|<<|Empfohlene Abstellmaßnahmen|Verbesserter Zustand|<<|<<|<<
        ^^|^^|^^|^^|Vorgesehene Prüfmaßnahmen|Auftreten|Bedeutung|Entdeckung|RPZ|^^|Auftreten|Bedeutung|Entdeckung|RPZ
        Ring|Leak|Pfütze|Abrieb|Sicht|3|8|4|96|Tausch|1|8|4|32
        |||Schraube|Sicht|2|8|6|96
        Blech|Crack|Schrott|Kalt|Sicht|7|5|2|70
    """,
    "a blank row between the heading rows": """
        Process Step|Potential|Potential|Severity|Potential|Occurrence|Detection

        |Failure Mode|Effect|(1-10)|Cause|(1-10)|(1-10)
        Seal|Leak|Puddle|8|Worn ring|3|4
        ||||Loose bolt|2|6
        Press|Crack|Scrap|5|Cold die|7|2
    """,
    "ratings in words beside their figures": """
        Failure Mode|Cause|Severity|Severity Score|Probability|Probability Score|Detectability|Detectability Score|Risk Level
        Leak|Worn ring|Major|8|Low|3|Good|4|High
        Leak|Loose bolt|Major|8|Remote|2|Fair|6|High
        Crack|Cold die|Minor|5|High|7|Good|2|Low
    """,
    "a rank before the RPN": """
        RPN rank|Failure Mode|Cause|Sev|Occ|Det|RPN
        1|Leak|Worn ring|8|3|4|96
        2|Leak|Loose bolt|8|2|6|96
        3|Crack|Cold die|5|7|2|70
    """,
    "a summary above the table": """
        Failure modes|3|Highest RPN|96|Average severity|7
        Severity: 1-10|Occurrence: 1-10|Detection: 1-10|RPN = S x O x D
        Failure Mode|Cause|Sev|Occ|Det
        Leak|Worn ring|8|3|4
        Leak|Loose bolt|8|2|6
        Crack|Cold die|5|7|2
    """,
    "rationales beside the ratings": """
        component|failure_mode_id|failure_mode|root_cause|severity_rationale|severity_1_10|occurrence_rationale|occurrence_1_10|detection_method|detection_difficulty|rpn
        api|FM-1|Leak|bug|bad for all|8|rare|3|alert|4|96
        api|FM-2|Leak|config|bad for all|8|rare|2|alert|6|96
        db|FM-3|Crack|disk|minor|5|often|7|alert|2|70
    """,
    "failure modes named by code and description": """
        Failure Mode No.|Failure Mode Description|Failure Rate (FIT)|Failure Mode Distribution|S|O|D
        1|Leak|2|0.5|8|3|4
        2|Leak|3|0.5|8|2|6
        3|Crack|1|1|5|7|2
    """,
    "a Chinese form with spaced headings": """
        过程功能¶要求|潜 在¶失效模式|潜 在¶失效后果|严¶重¶度¶S|级别|潜在失效¶起因/机理|频¶度¶O|现行过程控制|<<|探¶测¶度¶D|R¶P¶N|建议措施|措施结果|<<|<<|<<
        ^^|^^|^^|^^|^^|^^|^^|预防|探测|^^|^^|^^|S|O|D|RPN
        密封|Leak|漏水|8||磨损|3|更换|目视|4|96|无|8|1|1|8
        ^^|^^|^^|^^||松动|2|扭矩|目视|6|96
        冲压|Crack|报废|5||过冷|7|加热|目视|2|70
    """,
    "a Japanese form": """
        No.|部品名|機能|故障モード|推定原因|故障の影響|評価点|<<|<<|重要度|対策
        ^^|^^|^^|^^|^^|^^|発生頻度|影響度|検知難易度|^^|^^
        1|弁|止水|Leak|摩耗|漏水|3|8|4|96|交換
        2|弁|止水|Leak|緩み|漏水|2|8|6|96|交換
        3|板|支持|Crack|低温|廃棄|7|5|2|70|加熱
    """,
    "Czech with the mode as a plain word": """
        Prvek|Vada|Následek|Příčina|Vz|Vy|Od|RPN
        Ring|Leak|Louže|Otěr|8|3|4|96
        |||Šroub||2|6|96
        Plech|Crack|Zmetek|Chlad|5|7|2|70
    """,
    "key inputs and totals": """
        Process Step|Key Process Input|Potential Failure Mode|Potential Failure Effects|SEV|Potential Causes|OCC|Current Controls|DET|RPN|EOC|Actions Recommended|Resp.|Actions Taken|pSEV|pOCC|pDET|pRPN
        Seal|Ring|Leak|Puddle|8|Worn|3|None|4|96||Swap|Al||8|1|1|8
        |Bolt|Leak|Puddle|8|Loose|2|None|6|96
        Press|Die|Crack|Scrap|5|Cold|7|None|2|70
        ||||||||Total|262
    """,
    "hazards with before and after groups": """
        |||Before mitigation||||After mitigation
        Hazard|Failure|Cause|P|S|D|Mitigation|P|S|D
        Wet floor|Leak|Worn ring|3|8|4|Swap|1|8|1
        Wet floor|Leak|Loose bolt|2|8|6|Glue|1|8|1
        Cut|Crack|Cold die|7|5|2|Heat|1|5|1
    """,
    "long sentences as headings": """
        Step|Failure mode|Cause|Severity of the effect on a scale of 1 to 10|Probability that the failure occurs|Probability that the failure is not detected
        Seal|Leak|Worn ring|8|3|4
        Seal|Leak|Loose bolt|8|2|6
        Press|Crack|Cold die|5|7|2
    """,
    "effects under the first cause": """
        Failure mode|Effect|S|Cause|O|D|RPN
        Leak|Puddle|8|Worn ring|3|4|96
        |Smell|3
        |||Loose bolt|2|6|96
        Crack|Scrap|5|Cold die|7|2|70
    """,
    "signatures and a threshold under the table": """
        No|Failure mode|Cause|S|O|D|RPN
        1|Leak|Worn ring|8|3|4|96
        2|Leak|Loose bolt|8|2|6|96
        3|Crack|Cold die|5|7|2|70

        |Maximum possible||10|10|10|1000
        |Prepared by: Ana|Approved by: Ben
    """,
}


@pytest.mark.parametrize("reader", [from_xlsx, from_csv])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_common_layout_is_read_without_corrections(layout, reader):
    assert rows(reader(LAYOUTS[layout])) == EXPECTED


def test_names_that_start_with_a_number_are_still_names():
    drawing = """
        Process Step|Function|Failure Mode|Effect|S|Cause|O|D
        10 Drill|Make hole|1 Burr|1 Cut|8|1 Dull|3|4
        20 Weld|Join|2 Crack|2 Leak|5|2 Cold|7|2
    """
    texts = ["process", "function", "mode", "effect"]
    assert roles(drawing) == [*texts, "severity", "cause", "occurrence", "detection"]
    assert rows(from_xlsx(drawing)) == [("1 Burr", 8, 3, 4), ("2 Crack", 5, 7, 2)]
