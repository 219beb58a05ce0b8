"""How many real visits ask nothing, and what the others ask.

python benchmarks/questions.py
"""

from collections import Counter

import gaitmark
from common import DATA, publish, table

SETS = {"more-visits/stroke-*/": "stroke patients", "more-visits/[!s]*/": "others in `more-visits`"}
SETS |= {"visits/*/": "in `visits`", "walks/*/*/": "in `walks`"}

if __name__ == "__main__":
    rows, quiet, all_visits, parted = [], Counter[str](), Counter[str](), 0
    for pattern, name in SETS.items():
        for folder in sorted(DATA.glob(pattern)):
            if not (paths := sorted(folder.glob("*.c3d"))):
                continue
            results = gaitmark.analyse_session(list(map(gaitmark.read_c3d, paths)))
            asked = [each.notice.code for visit in gaitmark.visits_of(results) for each in visit.waiting]
            parted += "stroke" in pattern and len({result.grouping.key for result in results}) > 1
            all_visits[name] += 1
            quiet[name] += not asked
            if asked:
                rows.append([folder.relative_to(DATA).as_posix(), ", ".join(f"`{code}`" for code in sorted(asked))])
    shares = ", ".join(f"{quiet[name]} of the {count} {name}" for name, count in all_visits.items())
    summary = f"{quiet.total()} of {all_visits.total()} visits ask nothing: {shares}.\n"
    summary += f"{parted} of the stroke patients' visits are parted by their markers."
    publish("questions", f"{summary}\n\n{table(['Visit', 'Its questions'], rows)}")
