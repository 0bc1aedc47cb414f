"""The two common forms, and the headings of each language."""
# ruff: noqa: E501  (a drawn row cannot be wrapped)

from datetime import date

import pytest

from tests.exchange.sheets.making import as_csv, from_xlsx, read, roles, rows

CLASSIC = """
    FMEA Number:|P-17||Prepared by:|Ana
    Customer|Acme||Key Date|2031-02-03
    Process Step / Function|Requirement|Potential Failure Mode|Potential Effect(s) of Failure|Severity|Classification|Potential Cause(s) of Failure|Current Process Controls Prevention|Occurrence|Current Process Controls Detection|Detection|RPN|Recommended Action|Responsibility & Target Completion Date|Action Results|<<|<<|<<|<<
    ^^|^^|^^|^^|^^|^^|^^|^^|^^|^^|^^|^^|^^|^^|Actions Taken & Completion Date|Severity|Occurrence|Detection|RPN
    Seal|Tight|Leak|Puddle|8|SC|Worn ring|Swap|3|Look|4|96|Harder ring|Ben, 2031-03-14|Fitted 2031-03-20|8|1|2|16
"""
AIAG_VDA = """
    Process Failure Mode and Effects Analysis (Process FMEA)
    Customer Name:|Acme||PFMEA Start Date:|2031-02-03
    STRUCTURE ANALYSIS (STEP 2)|<<|<<|FUNCTION ANALYSIS (STEP 3)|<<|<<|FAILURE ANALYSIS (STEP 4)|<<|<<|<<|RISK ANALYSIS (STEP 5)|<<|<<|<<|<<|<<|<<|OPTIMIZATION (STEP 6)|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<|<<
    1. Process Item System, Subsystem, Part Element or Name of Process|2. Process Step Station No. and Name of Focus Element|3. Process Work Element 4M Type|1. Function of the Process Item Function of System, Subsystem, Part Element or Process|2. Function of the Process Step and Product Characteristic (Quantitative value is optional)|3. Function of the Process Work Element and Process Characteristic|1. Failure Effects (FE) to the Next Higher Level Element and/or End User|Severity (S) of FE|2. Failure Mode (FM) of the Focus Element|3. Failure Cause (FC) of the Work Element|Current Prevention Control (PC) of FC|Occurrence (O) of FC|Current Detection Controls (DC) of FC or FM|Detection (D) of FC/FM|PFMEA AP|Special Characteristics|Filter Code (Optional)|Prevention Action|Detection Action|Responsible Person's Name|Target Completion Date|Status|Action Taken with Pointer to Evidence|Completion Date|Severity (S)|Occurrence (O)|Detection (D)|PFMEA AP|Remarks
    Pump line|Seal|Machine|Build pumps|Close the case|Press the ring|Puddle|8|Leak|Worn ring|Swap|3|Look|4|L|SC|F1|Harder ring|Air test|Ben|2031-03-14|Completed|Report 7|2031-03-20|8|1|2|L|None so far
    ||||||||Drip|Loose bolt|Torque|2|Look|6
"""
LANGUAGES = {
    "de": ("cp1252", "Prozessschritt|Möglicher Fehler|Mögliche Fehlerfolge|Mögliche Fehlerursache|Auftretenswahrscheinlichkeit|Bedeutung|Entdeckungswahrscheinlichkeit|RPZ|Empfohlene Maßnahmen"),
    "fr": ("cp1252", "Opération|Mode de défaillance potentielle|Effet de la défaillance|Causes possibles|Fréquence|Gravité|Non-détection|Criticité|Actions recommandées"),
    "es": ("cp1252", "Paso del proceso|Modo potencial de falla|Efecto del modo de falla|Causa potencial|Ocurrencia|Severidad|Detección|N.P.R.|Acciones recomendadas"),
    "pt": ("cp1252", "Etapa|Modo de falha potencial|Efeito|Causa|Ocorrência|Gravidade|Detecção|NPR|Ações recomendadas"),
    "it": ("cp1252", "Fase|Modo di guasto|Effetto|Causa|Probabilità|Gravità|Rilevabilità|IPR|Azioni raccomandate"),
    "cs": ("cp1250", "Operace|Možná vada|Možné následky vady|Možné příčiny|Výskyt|Význam|Odhalitelnost|RPN|Doporučená opatření"),
    "tr": ("cp1254", "Proses adımı|OLASI HATA TÜRÜ|Hatanın etkisi|Hata nedeni|Olasılık|ŞİDDET|Saptanabilirlik|RÖS|Önerilen faaliyetler"),
    "zh": ("gb18030", "工序|潜在失效模式|失效后果|失效起因|频度|严重度|探测度|风险顺序数|建议措施"),
    "ja": ("cp932", "工程|故障モード|故障の影響|故障の原因|発生度|重篤度|検出度|RPN|対策"),
    "ko": ("cp949", "공정|잠재적 고장형태|고장영향|고장원인|발생도|심각도|검출도|위험우선순위|권고 조치사항"),
    "pl": ("cp1250", "Operacja|Potencjalna wada|Skutek wady|Przyczyna wady|Występowanie|Znaczenie|Wykrywalność|LPR|Zalecane działania"),
    "id": ("ascii", "Proses|Jenis kegagalan|Dampak|Penyebab|Kejadian|Keparahan|Deteksi|RPN|Rekomendasi"),
}  # fmt: skip


def test_every_column_of_the_classic_form_gets_its_role():
    assert " ".join(roles(CLASSIC)) == (
        "process requirement mode effect severity classification cause prevention_control "
        "occurrence detection_control detection rpn action owner action_taken "
        "after_severity after_occurrence after_detection after_rpn"
    )


def test_the_classic_form_gives_its_header_and_its_action():
    document = from_xlsx(CLASSIC)
    header = [document.fields[name] for name in ("number", "prepared_by", "customer", "key_date")]
    assert header == ["P-17", "Ana", "Acme", date(2031, 2, 3)]
    (action,) = document.actions()
    told = [action.fields[name] for name in ("owner_name", "due_date", "completed_on", "status")]
    assert told == ["Ben", date(2031, 3, 14), date(2031, 3, 20), "completed"]
    assert rows(document, "after") == [("Leak", 8, 1, 2)]
    assert document.warnings == []


def test_every_column_of_the_aiag_vda_form_gets_its_role():
    assert " ".join(roles(AIAG_VDA)) == (
        "item process work_element item_function function work_element_function effect severity "
        "mode cause prevention_control occurrence detection_control detection ap classification "
        "filter_code prevention_action detection_action owner due_date status action_taken "
        "completed_on after_severity after_occurrence after_detection after_ap remarks"
    )


def test_an_effect_to_the_left_of_the_modes_serves_those_under_it():
    document = from_xlsx(AIAG_VDA)
    assert rows(document) == [("Leak", 8, 3, 4), ("Drip", 8, 2, 6)]
    assert [mode.effects[0].fields["name"] for _, mode in document.modes()] == ["Puddle"] * 2


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize("language", LANGUAGES)
def test_headings_are_understood_in(language, legacy):
    code_page, headings = LANGUAGES[language]
    drawing = f"{headings}\nSeal|Leak|Puddle|Worn ring|3|8|4|96|Swap"
    document = read(as_csv(drawing, ";", code_page if legacy else "utf-8"))
    ((step, mode, cause),) = document.rows()
    named = [step, mode.effects[0], cause, *document.actions()]
    assert [each.fields["name"] for each in named] == ["Seal", "Puddle", "Worn ring", "Swap"]
    assert rows(document) == [("Leak", 8, 3, 4)]
    assert document.extra_columns == []


@pytest.mark.parametrize("letters", ["O|S|D", "A|B|E", "F|G|D", "P|G|R", "O|Ş|S", "L|S|D"])
def test_one_letter_headings_are_told_by_their_set(letters):
    assert rows(read(as_csv(f"Failure mode|{letters}\nLeak|3|8|4"))) == [("Leak", 8, 3, 4)]
