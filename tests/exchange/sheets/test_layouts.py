"""The same three failures, laid out in the ways that people lay them out."""
# ruff: noqa: E501  (a drawn row cannot be wrapped)

import pytest

from tests.exchange.sheets.making import from_csv, from_xlsx, rows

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
        Leak|Loose bolt|S8|O2|D6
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
}


@pytest.mark.parametrize("reader", [from_xlsx, from_csv])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_common_layout_is_read_without_corrections(layout, reader):
    assert rows(reader(LAYOUTS[layout])) == EXPECTED
