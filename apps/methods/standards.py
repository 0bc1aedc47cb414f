"""The profiles that come with the product, each declared once. docs/scales.md has their sources."""

from dataclasses import replace

from apps.methods.priorities import AIAG_VDA, MSR
from apps.methods.profile import Factor, Profile
from apps.methods.scale import Scale, one_to

STANDARD, OWN = "standard", "own"

SEVERITY = Factor(
    "severity",
    "Severity",
    "S",
    "How severe is the effect?",
    "Only a change of design lowers severity.",
)
OCCURRENCE = Factor(
    "occurrence",
    "Occurrence",
    "O",
    "How often does the cause occur?",
    "To lower occurrence, control the process and raise its capability.",
    "prevention_control",
    "Prevention control",
)
DETECTION = Factor(
    "detection",
    "Detection",
    "D",
    "How hard is it to detect?",
    "To improve detection, mistake-proof the step; full inspection is a stopgap.",
    "detection_control",
    "Detection control",
)
ECONOMY = Factor("economy", "Economy", "E", "How high is the economy?")
_PROBABILITY = replace(
    OCCURRENCE,
    name="Probability",
    letter="P",
    question="How likely is it?",
    advice="To lower the probability, remove the cause or put a barrier in its way.",
)


def _labelled(factor: Factor, labels: str, **changes: str) -> Factor:
    words = tuple(labels.split())
    return replace(factor, scale=Scale(one_to(len(words)).values, words), **changes)


def _profiles(top: int) -> tuple[Profile, ...]:
    """`top` is the setting `scale`."""
    usual = tuple(replace(f, scale=one_to(top)) for f in (SEVERITY, OCCURRENCE, DETECTION))
    economy, ten = replace(ECONOMY, scale=one_to(top)), one_to(10)
    return (
        Profile(
            STANDARD,
            "The standard form",
            "Severity, occurrence and detection, each from 1 to 10 or 1 to 5.",
            usual,
            economy,
            table=AIAG_VDA if top == 10 else None,
        ),
        Profile(
            OWN,
            "Your own scales",
            "Your levels and words, with or without detection and a risk matrix.",
            usual,
            economy,
            fixed_levels=False,
        ),
        Profile(
            "hfmea",
            "Healthcare (HFMEA)",
            "Severity and probability in four words each. A hazard score of 8 or more is High.",
            (
                _labelled(
                    SEVERITY,
                    "Minor Moderate Major Catastrophic",
                    advice="To lower severity, change the process so that a failure harms less.",
                ),
                _labelled(
                    _PROBABILITY,
                    "Remote Uncommon Occasional Frequent",
                    control_title="Existing control",
                ),
            ),
            economy,
            matrix=("LLLL", "LLLH", "LLHH", "LHHH"),
            rpn_name="Hazard score (RPN)",
        ),
        Profile(
            "iso-14971",
            "Medical device (ISO 14971)",
            "Severity and probability of harm, and a risk matrix that you set.",
            (
                _labelled(
                    SEVERITY,
                    "Negligible Minor Serious Critical Catastrophic",
                    name="Severity of harm",
                    question="How severe is the harm?",
                ),
                _labelled(
                    _PROBABILITY,
                    "Improbable Remote Occasional Probable Frequent",
                    name="Probability of harm",
                    question="How likely is the harm?",
                    control_title="Risk control",
                ),
            ),
            economy,
            matrix=("LLLLM", "LLLMM", "LLMMH", "LMMHH", "MMHHH"),
            fixed_levels=False,
            matrix_note="The risk matrix is still the starting one. ISO 14971 sets none: enter "
            "the one from your risk management plan under Settings, Scales and matrix.",
        ),
        Profile(
            "mil-1629a",
            "MIL-STD-1629A",
            "Severity categories IV to I, probability levels E to A, and criticality numbers.",
            (
                _labelled(SEVERITY, "IV III II I", name="Severity category"),
                _labelled(
                    _PROBABILITY,
                    "E D C B A",
                    name="Probability level",
                    control_title="Compensating provision",
                ),
            ),
            economy,
            matrix=("LLLLM", "LLMMH", "LMMHH", "MMHHH"),
            leads_with_criticality=True,
        ),
        Profile(
            "msr",
            "FMEA-MSR",
            "Faults in customer operation: severity, frequency and monitoring, from 1 to 10.",
            (
                replace(SEVERITY, scale=ten),
                Factor(
                    "occurrence",
                    "Frequency",
                    "F",
                    "How often does the fault occur in operation?",
                    "To lower the frequency, make the design more robust against this cause.",
                    "frequency_rationale",
                    "Rationale for F",
                    ten,
                ),
                Factor(
                    "detection",
                    "Monitoring",
                    "M",
                    "How well is it detected and answered in operation?",
                    "To improve monitoring, detect the fault sooner and respond within its time.",
                    "diagnostic_monitoring",
                    "Diagnostic monitoring",
                    ten,
                ),
            ),
            economy,
            table=MSR,
        ),
    )


BY_SCALE = {top: {profile.key: profile for profile in _profiles(top)} for top in (10, 5)}
PROFILES = BY_SCALE[10]
