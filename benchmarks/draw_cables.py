"""Write realistic simulated cables, each as NNN.csv, NNN.toml and NNN.truth.json. NNN is the seed."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from argparse import ArgumentParser
from pathlib import Path

from benchmarks.support.realistic_cables import draw


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    asked = parser.parse_args()
    asked.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(asked.first, asked.first + asked.count):
        draw(seed).write(asked.folder / f"{seed:03}")


if __name__ == "__main__":
    main()
