"""Refrigerant numbers, read by the rules of ASHRAE Standard 34."""

import re

from tearstream.core.errors import InputError

_NUMBER = re.compile(
    r"(?:r|refrigerant|freon|cfc|hcfc|hfc|hfo|hcfo|pfc|hc)[ _-]?"
    r"(?P<ring>[ce]?)-?(?P<digits>\d{2,4})(?P<rest>[a-z]{0,3}\d?(?:\(?[ez]\)?)?)"
)
#: Numbers that do not give a formula, or whose formula has isomers.
_LISTED = """
50=74-82-8 170=74-84-0 290=74-98-6 600=106-97-8 600a=75-28-5 601=109-66-0 601a=78-78-4
601b=463-82-1 610=60-29-7 611=107-31-3 630=74-89-5 631=75-04-7 702=1333-74-0 704=7440-59-7
717=7664-41-7 718=7732-18-5 720=7440-01-9 728=7727-37-9 732=7782-44-7 740=7440-37-1 744=124-38-9
744a=10024-97-2 764=7446-09-5 784=7439-90-9 846=2551-62-4 1150=74-85-1 1270=115-07-1
e170=115-10-6 c270=75-19-4 c318=115-25-3 112=76-12-0 112a=76-11-9 113=76-13-1 113a=354-58-5
114=76-14-2 114a=374-07-2 123=306-83-2 123a=354-23-4 124=2837-89-0 124a=354-25-6 130=79-34-5
130a=630-20-6 133a=75-88-7 134=359-35-3 134a=811-97-2 140=79-00-5 140a=71-55-6 141b=1717-00-6
142b=75-68-3 143=430-66-0 143a=420-46-2 150=107-06-2 150a=75-34-3 152=624-72-6 152a=75-37-6
218=76-19-7 227ea=431-89-0 236ea=431-63-0 236fa=690-39-1 245ca=679-86-7 245cb=1814-88-6
245fa=460-73-1 365mfc=406-58-6 1130e=156-60-5 1130a=75-35-4 1132a=75-38-7 1216=116-15-4
1233zd=102687-65-0 1233zde=102687-65-0 1234yf=754-12-1 1234ze=29118-24-9 1234zee=29118-24-9
1234zez=29118-25-0 1243zf=677-21-4 1336mzzz=692-49-9 1336mzze=66711-86-2
"""
_CAS = dict(entry.split("=") for entry in _LISTED.split())


def read_refrigerant(text: str) -> tuple[str | None, dict[str, int]] | None:
    """A listed refrigerant's CAS number, or else the atoms that its number spells.

    None if the text is no refrigerant number.

    >>> read_refrigerant("R-22")
    (None, {'C': 1, 'H': 1, 'F': 2, 'Cl': 1})
    """
    match = _NUMBER.fullmatch(text.lower())
    if not match:
        return None
    ring, number, rest = match["ring"], int(match["digits"]), re.sub(r"[()]", "", match["rest"])
    if cas := _CAS.get(f"{ring}{number}{rest}"):
        return cas, {}
    if 400 <= number < 600 or number == 729:
        raise InputError(f"{text!r} is a blend. List its components instead, such as 'R32'.")
    double_bonds, carbon, hydrogen, fluorine = map(int, f"{number:04}")
    atoms = {"C": carbon + 1, "H": hydrogen - 1, "F": fluorine, "O": int(ring == "e")}
    if halogen := re.search(r"([bi])(\d)$", rest):
        atoms[{"b": "Br", "i": "I"}[halogen[1]]] = int(halogen[2])
    bonds = 2 * (atoms["C"] + 1 - double_bonds - (ring == "c"))
    atoms["Cl"] = bonds - sum(atoms.get(symbol, 0) for symbol in ("H", "F", "Br", "I"))
    if carbon > 3 or min(atoms.values()) < 0:
        raise InputError(f"{text!r} is not a known refrigerant. Give its name or CAS number.")
    return None, {symbol: count for symbol, count in atoms.items() if count}
