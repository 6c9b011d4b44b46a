"""Draw accuracy against speed from the README's table.

python -m experiments.plot
"""

import re
from pathlib import Path

from matplotlib.figure import Figure

ROOT = Path(__file__).parents[1]
_ROW = re.compile(r"^\| (.+?) \| ([\d.]+) \| ([\d.]+) \| [\d.]+ \| ([\d.]+)× \|$", re.M)


def main() -> None:
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    panel, rows = figure.subplots(), _ROW.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    speeds = [float(row[3]) for row in rows]
    for column, (domain, marker) in enumerate((("WSJ", "o"), ("GENIA", "s")), 1):
        panel.plot(speeds, [float(row[column]) for row in rows], marker, label=domain)
    for (name, *scores, _), speed in zip(rows, speeds, strict=True):
        place = speed, max(map(float, scores))
        panel.annotate(name.replace("`", ""), place, (0, 7), textcoords="offset points", ha="center")
    panel.set(xscale="log", xlim=(0.65, 15), ylim=(82, 94), ylabel="PPs attached right (%)")
    panel.set(
        xlabel="speed, as a multiple of spaCy's", xticks=[1, 2, 5, 10], xticklabels=["1", "2", "5", "10"]
    )
    panel.grid(alpha=0.3)
    panel.legend(loc="lower right")
    figure.savefig(ROOT / "docs/speed.png", dpi=100)


if __name__ == "__main__":
    main()
