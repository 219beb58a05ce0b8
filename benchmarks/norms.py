"""Norms from the public children of `walks/biomechzoo`, beside the published children's values."""

import tempfile

import gaitmark
from common import DATA, publish, table
from gaitmark.study.norms import children_at
from gaitmark.workflows.norms.run import build_norms


def main() -> None:
    """Write the table into the docs."""
    with tempfile.TemporaryDirectory() as output:
        gaitmark.run_batch([DATA / "walks" / "biomechzoo"], output, report=False, write="none", jobs=1)
        own = build_norms([output])[0].everyone.parameters
    rows = []
    for name, published in children_at("free").parameters.items():
        decimals = 3 if name.endswith("_hof") else 1
        cells = (
            f"{each.mean:.{decimals}f} ± {each.sd:.{decimals}f} ({each.people})" for each in (own[name], published)
        )
        rows.append((f"`{name}`", *cells))
    publish("norms", table(["Mean ± SD (children)", "biomechzoo", "Published, free speed"], rows))


if __name__ == "__main__":
    main()
