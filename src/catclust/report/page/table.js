// Tables.

const heading = (...titles) =>
  html(
    "thead",
    {},
    html("tr", {}, ...titles.map(([title, kind = ""]) => html("th", { class: kind }, title))),
  );

/** A bar of `counts` by group, the last being rows in none. */
function sharesBar(report, counts) {
  const parts = counts.map((count, i) => {
    const group = i === counts.length - 1 ? -1 : i;
    const style = `flex-grow: ${count}; background: ${report.colour(group)}`;
    return { count, style, words: `${number(count)} in ${report.groupName(group).toLowerCase()}` };
  });
  const shown = parts.filter((part) => part.count);
  const words = shown.map((part) => part.words).join(", ");
  const attributes = { class: "shares", role: "img", "aria-label": words, title: words };
  return html("div", attributes, ...shown.map(({ style }) => html("i", { style })));
}

/**
 * Rows of the report, a page at a time. A column has a `title`, a `cell(row)` that gives its content,
 * a `key(row)` to sort by and a class, `kind`. Rows whose key is null come last.
 */
class RowTable {
  rows = [];
  page = 0;
  sorting = null;

  constructor(id, report, columns, pageSize) {
    const name = {
      title: "Row",
      key: (row) => report.idRank(row),
      cell: (row) => html("button", { onclick: () => report.choose(row) }, report.rows.id[row]),
    };
    Object.assign(this, { report, pageSize, columns: [name, ...columns] });
    this.headings = this.columns.map((column) => {
      const button = html("button", { onclick: () => this.sortBy(column) }, column.title);
      return html("th", { scope: "col", class: column.kind === "number" ? "number" : "" }, button);
    });
    this.body = html("tbody");
    this.count = html("span", { class: "count note", role: "status" });
    this.previous = html("button", { onclick: () => this.turnTo(this.page - 1) }, "Previous");
    this.next = html("button", { onclick: () => this.turnTo(this.page + 1) }, "Next");
    const table = html("table", {}, html("thead", {}, html("tr", {}, ...this.headings)), this.body);
    const pager = html(
      "div",
      { class: "legend" },
      html("span", { class: "controls" }, this.previous, this.next),
    );
    pager.append(this.count);
    byId(id).append(html("div", { class: "scroll" }, table), pager);
    report.chosen.watch(() => this.markChosen());
  }

  show(rows) {
    this.rows = rows;
    if (this.sorting) {
      const { column, sign } = this.sorting;
      const keyed = rows.map((row) => [column.key(row), row]);
      keyed.sort(([a], [b]) => (a === null) - (b === null) || sign * ((a > b) - (a < b)));
      this.rows = keyed.map(([, row]) => row);
    }
    this.turnTo(0);
  }

  sortBy(column, sign = this.sorting?.column === column ? -this.sorting.sign : 1) {
    this.sorting = { column, sign };
    for (const cell of this.headings) cell.removeAttribute("aria-sort");
    this.headings[this.columns.indexOf(column)].setAttribute(
      "aria-sort",
      sign > 0 ? "ascending" : "descending",
    );
    this.show(this.rows);
  }

  turnTo(page) {
    const [first, total] = [page * this.pageSize, this.rows.length];
    this.page = page;
    this.shown = this.rows.slice(first, first + this.pageSize);
    const cells = (row) =>
      this.columns.map(({ title, cell, kind = "" }) =>
        html("td", { class: kind, "data-title": title }, ...[cell(row)].flat()),
      );
    this.body.replaceChildren(...this.shown.map((row) => html("tr", {}, ...cells(row))));
    const last = first + this.shown.length;
    this.count.textContent = total
      ? `${number(first + 1)} to ${number(last)} of ${counted(total, "row")}`
      : "No rows";
    [this.previous.disabled, this.next.disabled] = [page === 0, last === total];
    this.markChosen();
  }

  markChosen() {
    this.shown.forEach((row, i) =>
      this.body.rows[i].classList.toggle("chosen", row === this.report.chosen.value),
    );
  }
}

function groupColumn(report) {
  const { group, nearest } = report.rows;
  const name = (row) => (group[row] < 0 && nearest[row] >= 0 ? `none (near ${nearest[row]})` : group[row]);
  return {
    title: "Group",
    kind: "short",
    key: (row) => (group[row] < 0 ? null : group[row]),
    cell: (row) => (nearest[row] < 0 ? "none" : [dot(report.colour(group[row])), name(row)]),
  };
}

function numberColumn(title, key, digits) {
  const cell = (row) =>
    key(row)
      ?.toFixed(digits)
      .replace(/^-(?=[0.]+$)/, "") ?? "";
  return { title, key, cell, kind: "number" };
}
