// The table of rows: search, filter and sort.

function showRows(report) {
  const { id, nearest, status, probability, score, reason } = report.rows;
  const textColumn = (title, text, kind) => ({ title, kind, cell: text, key: (row) => text(row) || null });
  const columns = [
    groupColumn(report),
    report.rows.known && textColumn("Known label", (row) => report.knownLabel(row)),
    textColumn("Status", (row) => status[row]),
    probability && numberColumn("Probability", (row) => probability[row], 2),
    score && numberColumn("Outlier score", (row) => score[row], 1),
    reason.some(Boolean) && textColumn("Why it is flagged", (row) => reason[row], "long"),
  ];
  const table = new RowTable("rows-table", report, columns.filter(Boolean), 12);

  const urgency = (row) => ["outlier", "borderline", "member", "empty"].indexOf(status[row]);
  const doubt = (row) => ({ outlier: score?.[row], borderline: -probability?.[row] })[status[row]] || 0;
  const flaggedFirst = range(id.length).sort((a, b) => urgency(a) - urgency(b) || doubt(b) - doubt(a));
  const texts = id.map((name, row) => `${name}\n${report.knownLabel(row)}\n${reason[row]}`.toLowerCase());
  const [search, statuses, groups] = ["rows-search", "rows-status", "rows-group"].map(byId);
  for (const group of range(report.nClusters))
    groups.append(html("option", { value: group }, `group ${group}`));

  function filter() {
    const words = search.value.trim().toLowerCase();
    const rows = flaggedFirst.filter(
      (row) =>
        texts[row].includes(words) &&
        (!statuses.value || statuses.value.includes(status[row])) &&
        (!groups.value || nearest[row] === Number(groups.value)),
    );
    // Row "12" must not be lost among the reasons that mention 12%.
    const isNamed = (row) => id[row].toLowerCase() === words;
    table.show(words ? rows.sort((a, b) => isNamed(b) - isNamed(a)) : rows);
  }

  search.oninput = statuses.onchange = groups.onchange = filter;
  filter();
}
