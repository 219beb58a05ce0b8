"""Two visits whose patient numbers or dates of birth differ are not one person's, whatever they are called."""

from collections.abc import Mapping

from gaitmark.containers import folded, grouped
from gaitmark.study.keys import VisitKey
from gaitmark.study.recording import Stated


def plain_number(details: Stated) -> str:
    """The patient number as it is compared. Spaces, hyphens and leading zeros are typed in many ways."""
    return "".join(filter(str.isalnum, folded(details.patient_number or ""))).lstrip("0")


def contradict(first: Stated, second: Stated) -> bool:
    """Whether two visits' details cannot be one patient's."""
    pairs = ((plain_number(first), plain_number(second)), (first.date_of_birth, second.date_of_birth))
    return any(one and other and one != other for one, other in pairs)


def names_apart(visits: Mapping[VisitKey, Stated]) -> dict[VisitKey, str]:
    """A name with the number or the date of birth in it, for each visit whose name several patients have."""
    names = {}
    for name, keys in grouped(visits, lambda key: key.person).items():
        identities = {(visits[key].patient_number, visits[key].date_of_birth) for key in keys}
        fullest_first = sorted(identities, key=lambda each: (not each[0], not each[1], str(each)))
        patients: list[Stated] = []
        for each in (Stated(patient_number=number, date_of_birth=born) for number, born in fullest_first):
            if all(contradict(each, patient) for patient in patients):
                patients.append(each)
        for key in keys if len(patients) > 1 else ():
            fitting = [each for each in patients if not contradict(each, visits[key])]
            if len(fitting) == 1:
                names[key] = f"{name} ({_told_by(fitting[0], patients)})"
    return names


def _told_by(patient: Stated, patients: list[Stated]) -> str:
    if patient.patient_number and [*map(plain_number, patients)].count(plain_number(patient)) == 1:
        return patient.patient_number
    return f"born {patient.date_of_birth}"
