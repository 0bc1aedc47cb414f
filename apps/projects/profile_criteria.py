"""What each level means in the profiles that have their own, in our words. Lowest first."""

OF_PROFILES: dict[str, dict[str, tuple[str, ...]]] = {
    "hfmea": {
        "severity": (
            "No injury, and no longer stay or higher level of care.",
            "One or two patients stay longer or need more care, and recover fully.",
            "Lasting loss of some function, a corrective operation, or longer care for several.",
            "Death, or a severe and lasting loss of function.",
        ),
        "occurrence": (
            "Unlikely: perhaps once in 5 to 30 years.",
            "Possible: perhaps once in 2 to 5 years.",
            "To be expected: several times in 1 to 2 years.",
            "To be expected soon: several times a year.",
        ),
    },
    "iso-14971": {
        "severity": (
            "A nuisance or brief discomfort.",
            "A passing injury that needs no medical care.",
            "An injury that needs medical or surgical care.",
            "A lasting impairment, or danger to life.",
            "Death.",
        ),
        "occurrence": (
            "Not expected in the life of all devices together.",
            "Conceivable in the life of all devices together.",
            "Expected a few times among all devices.",
            "Expected again and again among all devices.",
            "Expected in the life of a single device.",
        ),
    },
    "mil-1629a": {
        "severity": (
            "Minor: no injury or damage, but an unplanned repair.",
            "Marginal: slight injury or damage, which delays or degrades the mission.",
            "Critical: severe injury or damage, which ends the mission.",
            "Catastrophic: death, or loss of the system.",
        ),
        "occurrence": (
            "Extremely unlikely: below 0.001 of the item's failure probability.",
            "Remote: from 0.001 of the item's failure probability.",
            "Occasional: from 0.01 of the item's failure probability.",
            "Reasonably probable: from 0.1 of the item's failure probability.",
            "Frequent: above 0.2 of the item's failure probability.",
        ),
    },
    "msr": {
        "occurrence": (
            "It cannot occur in operation.",
            "Not expected in service; the same design has a long record without it.",
            "Expected only in isolated cases in the whole fleet.",
            "Expected very rarely in service.",
            "Expected rarely in service.",
            "Expected now and then in service.",
            "Expected fairly often in service.",
            "Expected often in service.",
            "Likely in the life of each product.",
            "Unknown, or known to be unacceptably high.",
        ),
        "detection": (
            "Always detected, and always answered in time.",
            "Almost always detected, and the system answers in time.",
            "Detected with very high coverage; the system very probably answers in time.",
            "Detected with high coverage; the system or the user very probably answers in time.",
            "Detected with good coverage; the system or the user probably answers in time.",
            "Detected in most conditions, or only at start-up; the answer is often in time.",
            "Often missed, or the answer is often late.",
            "Missed in most conditions, or the answer is mostly late.",
            "Almost never detected, or almost never answered in time.",
            "Not detected at all, or answered too late.",
        ),
    },
}
