// Unpack the data and start the views. A `row` is everywhere a position among the rows that the page holds.

class Report {
  chosen = new Shared(null); // the row that is marked in every view
  cut = new Shared(null); // the current cut of the tree
  #idRanks = null;

  constructor(data) {
    Object.assign(this, data);
  }

  colour = (group) =>
    group < 0 ? this.palette.none : this.palette.groups[group % this.palette.groups.length];
  groupName = (group) => (group < 0 ? "No group" : `Group ${group}`);

  choose(row) {
    this.chosen.set(row === this.chosen.value ? null : row);
  }

  knownLabel(row) {
    return this.rows.known?.names[this.rows.known.codes[row]] ?? "";
  }

  describe(row) {
    const { id, group, reason } = this.rows;
    const title = [`Row ${id[row]}`, this.groupName(group[row]), this.knownLabel(row)]
      .filter(Boolean)
      .join(" · ");
    return reason[row] ? `${title}\n${reason[row]}` : title;
  }

  /** The place of a row's id in natural order, in which 9 comes before 10. */
  idRank(row) {
    if (!this.#idRanks) {
      const [{ id }, { compare }] = [this.rows, new Intl.Collator("en", { numeric: true })];
      this.#idRanks = new Int32Array(id.length);
      range(id.length)
        .sort((a, b) => compare(id[a], id[b]))
        .forEach((other, rank) => (this.#idRanks[other] = rank));
    }
    return this.#idRanks[row];
  }
}

async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const report = new Report(await unpack(byId("data").textContent));
showMap(report);
if (report.evidence) showEvidence(report);
if (report.forward) showForward(report);
if (report.tree) showTree(report);
if (report.tree?.heat) showHeatMap(report);
showRows(report);
byId("loading").remove();
