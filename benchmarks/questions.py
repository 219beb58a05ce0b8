"""How many real visits ask nothing, and what the others ask.

python benchmarks/questions.py
"""

from collections import Counter
from pathlib import Path

import gaitmark
from common import DATA, held_out_profile, publish, recordings, table

if __name__ == "__main__":
    rows, quiet, all_visits = [], Counter[str](), Counter[str]()
    profiles = {Path(each.name).parent.parts[-2:]: held_out_profile(each.fold) for each in recordings("walks")}
    for folder in sorted([*DATA.glob("visits/*/"), *DATA.glob("walks/*/*/")]):
        if not (paths := sorted(folder.glob("*.c3d"))):
            continue
        name = folder.relative_to(DATA)
        profile = held_out_profile("visits") if name.parts[0] == "visits" else profiles[name.parts[1:]]
        results = gaitmark.analyse_session(list(map(gaitmark.read_c3d, paths)), profile)
        waiting = {
            (each.code, each.wording if each.concerns == "event" else "")
            for r in results
            for each in r.notices
            if each.is_waiting
        }
        asked = Counter(code for code, _ in waiting)
        all_visits[name.parts[0]] += 1
        quiet[name.parts[0]] += not asked
        if asked:
            rows.append([name.as_posix(), ", ".join(f"`{code}` ({count})" for code, count in sorted(asked.items()))])
    shares = " and ".join(f"{quiet[name]} of the {count} in `{name}`" for name, count in all_visits.items())
    summary = f"{quiet.total()} of {all_visits.total()} visits ask nothing: {shares}."
    publish("notices.md", "questions", f"{summary}\n\n{table(['Visit', 'Its questions'], rows)}")
