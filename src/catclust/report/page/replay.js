// One forward search, played again from its recorded entries and exits.
// Equation 5 here mirrors methods/forward/kernels.py; tests/report compares the two.

class Replay {
  /** `forward` and `bunch` are as report/forward_data.py writes them. */
  constructor(forward, bunch) {
    Object.assign(this, forward.space, { forward, bunch });
    this.width = this.offsets.length - 1;
    this.amounts = new Float64Array(this.codes.length / this.width);
    this.counts = new Float64Array(this.offsets.at(-1));
    this.totals = new Float64Array(this.width);
    this.terms = new Float64Array(this.counts.length);
    this.farthest = 2 * this.nColumns * extent(this.levelWeights)[1];
    this.step = -1;
  }

  /** Go to the subset at `step`. Amounts are multiples of a power of two, so the sums are exact. */
  seek(step) {
    const { ends, moved, amounts } = this.bunch;
    const wanted = step < this.step ? new Float64Array(this.amounts.length) : this.amounts.slice();
    for (let move = step < this.step ? 0 : (ends[this.step] ?? 0); move < ends[step]; move++) {
      wanted[moved[move]] = amounts[move];
    }
    wanted.forEach((amount, pattern) => {
      if (amount !== this.amounts[pattern]) this.#add(pattern, amount - this.amounts[pattern]);
    });
    [this.amounts, this.step] = [wanted, step];
    this.#fillTerms();
  }

  #add(pattern, change) {
    const { codes, counts, totals, offsets, width } = this;
    for (let column = 0; column < width; column++) {
      const code = codes[pattern * width + column];
      if (code < 0) continue;
      counts[offsets[column] + code] += change;
      totals[column] += change;
    }
  }

  /** What a row that has each level adds to its dissimilarity. */
  #fillTerms() {
    const { counts, totals, offsets, terms, levelWeights } = this;
    totals.forEach((total, column) => {
      let squares = 0;
      for (let cell = offsets[column]; cell < offsets[column + 1]; cell++) {
        squares += levelWeights[cell] * (counts[cell] / total) ** 2;
      }
      for (let cell = offsets[column]; cell < offsets[column + 1]; cell++) {
        terms[cell] = Math.max(0, squares + levelWeights[cell] * (1 - (2 * counts[cell]) / total));
      }
    });
  }

  /** Whether the i-th searched row is in the subset. Of equal rows, the earlier ones enter first. */
  holds(i) {
    return this.amounts[this.forward.patterns[i]] > this.forward.ahead[i];
  }

  /** Equation 5 for the i-th searched row, over the columns that it and the subset both have, rescaled. */
  dissimilarity(i) {
    const { codes, totals, offsets, terms, width } = this;
    const first = this.forward.patterns[i] * width;
    let total = 0;
    let compared = 0;
    for (let column = 0; column < width; column++) {
      const code = codes[first + column];
      if (code < 0 || totals[column] === 0) continue;
      total += terms[offsets[column] + code];
      compared++;
    }
    return compared ? (total * this.nColumns) / compared : this.farthest;
  }

  /** The share of the i-th named level among the subset's rows that have a value; NaN if none has. */
  share(i) {
    return this.counts[this.named[i]] / this.totals[this.places[i]];
  }
}
