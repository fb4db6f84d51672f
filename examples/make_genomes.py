"""Write genomes.fasta and genomes_labels.csv: synthetic DNA of three lineages, in unequal lengths."""

from pathlib import Path

import numpy as np

LINEAGES = {"north": 12, "south": 9, "island": 6}
BASES = np.array(list("ACGT"))


def descend(parent: np.ndarray, rate: float, rng: np.random.Generator) -> np.ndarray:
    """A copy in which a share `rate` of the bases are redrawn and a short stretch is lost."""
    child = np.where(rng.random(len(parent)) < rate, rng.choice(BASES, len(parent)), parent)
    start = rng.integers(len(child) - 12)
    return np.delete(child, slice(start, start + rng.integers(12)))


def main() -> None:
    rng = np.random.default_rng(0)
    ancestor = rng.choice(BASES, 900)
    records, labels = [], ["id,class"]
    for lineage, size in LINEAGES.items():
        founder = descend(ancestor, 0.12, rng)
        for _ in range(size):
            name = f"synthetic-{len(records) + 1:02}"
            records.append(f">{name}\n{''.join(descend(founder, 0.03, rng))}")
            labels.append(f"{name},{lineage}")
    folder = Path(__file__).parent
    (folder / "genomes.fasta").write_text("\n".join(records) + "\n")
    (folder / "genomes_labels.csv").write_text("\n".join(labels) + "\n")


if __name__ == "__main__":
    main()
