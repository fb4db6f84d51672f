// One search at one size: its rows, their dissimilarities, and the proportions of levels.

const MOST_LINES = 300;
const MOST_STEPS = 260;
const N_LEVELS = 5;
// Levels are not groups, so they are told apart by shade and number, not by the groups' colours.
const LEVEL_SHADES = ["#1b2430", "#3f4c5e", "#64748b", "#8c99ab", "#b0bac7"];

/** `view` is the state that forward.js keeps: the followed bunch, the step and the zoom. */
function showSubset(report, view) {
  const { forward } = report;
  const { sizes, space } = forward;
  const everyRow = range(forward.rows.length);
  const placeOf = new Map(forward.rows.map((row, i) => [row, i]));
  const groupOf = (i) => report.rows.group[forward.rows[i]];
  const outliers = evenly(
    everyRow.filter((i) => groupOf(i) < 0),
    MOST_LINES / 10,
  );
  const drawn = [
    ...evenly(
      everyRow.filter((i) => groupOf(i) >= 0),
      MOST_LINES - outliers.length,
    ),
    ...outliers,
  ];
  const lines = new Chart("dissimilarity-chart", "Dissimilarity of each row along the search", redraw);
  const entries = new Chart("entry-chart", "Which rows are in the subset along the search", redraw);
  const levels = new Chart(
    "proportion-chart",
    "Shares of levels along the search; the table lists them",
    redraw,
  );
  const height = (width) => clamp(width * 0.56, 220, 320);
  const side = byId("subset-side");
  let [replay, course, distances] = [null, null, []];
  const distanceColumn = numberColumn("Dissimilarity", (row) => distances[placeOf.get(row)], 3);
  const table = new RowTable("subset-table", report, [groupColumn(report), distanceColumn], 10);

  /** Play the search through the zoomed sizes once, and keep what the three plots need. */
  function survey() {
    const steps = view.stepsToDraw(MOST_STEPS);
    const chosen = placeOf.get(report.chosen.value);
    const rows = chosen === undefined || drawn.includes(chosen) ? drawn : [...drawn, chosen];
    const [values, inside, shares] = [rows.map(() => []), rows.map(() => []), []];
    for (const step of steps) {
      replay.seek(step);
      rows.forEach((row, line) => {
        values[line].push(replay.dissimilarity(row));
        inside[line].push(replay.holds(row));
      });
      shares.push(Float32Array.from(space.named.map((_, i) => replay.share(i))));
    }
    return {
      sizes: steps.map((step) => sizes[step]),
      rows,
      values,
      inside,
      shares,
      chosen: rows.indexOf(chosen),
    };
  }

  const along = (chart, values) => values.map((value, i) => [chart.x(course.sizes[i]), chart.y(value)]);

  function drawLines() {
    lines.begin(height);
    lines.yAxis([0, 1.04 * extent(course.values.flat())[1] || 1], "Dissimilarity from the subset");
    view.sizeAxis(lines);
    const alpha = clamp(50 / course.rows.length, 0.3, 0.8);
    course.rows.forEach((row, line) => {
      const group = groupOf(row);
      lines.stroke(
        along(lines, course.values[line]),
        report.colour(group),
        group < 0 ? 1 : 0.8,
        group < 0 ? 0.8 : alpha,
      );
    });
    if (course.chosen < 0) return;
    const [points, row] = [along(lines, course.values[course.chosen]), course.rows[course.chosen]];
    lines.stroke(points, "#fff", 6);
    lines.stroke(points, report.colour(groupOf(row)), 3);
    const name = `Row ${report.rows.id[forward.rows[row]].slice(0, 30)}`;
    lines.text(lines.right, points.at(-1)[1] - 8, name, { class: "label", "text-anchor": "end" });
  }

  function drawEntries() {
    entries.begin(height, { left: 24 });
    entries.yAxis([0, course.rows.length], "Rows, in order of entry", { bare: true });
    view.sizeAxis(entries);
    entries.clip();
    const stays = course.inside.map(sum);
    const order = range(stays.length).sort(
      (a, b) => stays[b] - stays[a] || groupOf(course.rows[a]) - groupOf(course.rows[b]),
    );
    const edges = [...course.sizes.map(entries.x), entries.right];
    const thickness = entries.y(0) - entries.y(1);
    order.forEach((line, rank) => {
      const inside = [...course.inside[line], false];
      for (let start = inside.indexOf(true); start >= 0;) {
        const stop = inside.indexOf(false, start);
        const colour = report.colour(groupOf(course.rows[line]));
        entries.box(edges[start], entries.y(rank + 1), edges[stop] - edges[start], thickness + 0.4, colour);
        start = inside.indexOf(true, stop);
      }
    });
  }

  function drawLevels() {
    const excess = space.named.map((_, i) => replay.share(i) - space.overall[i] || 0);
    const top = range(excess.length)
      .sort((a, b) => excess[b] - excess[a])
      .slice(0, N_LEVELS);
    levels.begin((width) => 0.75 * height(width), { right: 22 });
    levels.yAxis([0, 1], "Share of the subset", { format: (share) => `${Math.round(100 * share)}%` });
    view.sizeAxis(levels);
    let lowest = -Infinity;
    const ends = top.map((i) => levels.y(course.shares.at(-1)[i] || 0));
    for (const rank of range(top.length).sort((a, b) => ends[a] - ends[b])) {
      levels.stroke(
        along(
          levels,
          course.shares.map((shares) => shares[top[rank]]),
        ),
        LEVEL_SHADES[rank],
        1.6,
      );
      lowest = Math.max(ends[rank], lowest + 11);
      levels.text(levels.right + 5, lowest + 4, "ABCDE"[rank]);
    }
    const line = (i, rank) =>
      html(
        "tr",
        {},
        html("td", { class: "short" }, dot(LEVEL_SHADES[rank]), "ABCDE"[rank]),
        html("td", {}, space.columns[space.places[i]], " ", html("b", {}, space.levels[i])),
        ...[replay.share(i), space.overall[i]].map((share) =>
          html("td", { class: "number" }, percent(share)),
        ),
      );
    const titles = heading(["Line"], ["Column and value"], ["Subset", "number"], ["All", "number"]);
    byId("proportion-table").replaceChildren(titles, html("tbody", {}, ...top.map(line)));
  }

  function listRows() {
    const wanted = side.value === "inside";
    table.rows = everyRow.filter((i) => replay.holds(i) === wanted).map((i) => forward.rows[i]);
    table.sortBy(distanceColumn, wanted ? -1 : 1);
  }

  function describe() {
    const counts = new Map();
    for (const i of everyRow) if (replay.holds(i)) counts.set(groupOf(i), (counts.get(groupOf(i)) ?? 0) + 1);
    const parts = [...counts].sort((a, b) => b[1] - a[1]);
    const words = parts
      .slice(0, 6)
      .map(([group, count]) => `${number(count)} in ${report.groupName(group).toLowerCase()}`);
    const next = view.bunch.curve[view.step].toFixed(3);
    byId("subset-title").textContent = `Search ${view.bunch.search} at m = ${number(sizes[view.step])}`;
    byId("subset-facts").textContent =
      `${counted(sum([...counts.values()]), "row")}: ${words.join(", ")}${parts[6] ? ", …" : ""}. ` +
      `The nearest row outside has dissimilarity ${next}.`;
  }

  function move() {
    replay.seek(view.step);
    distances = everyRow.map((i) => replay.dissimilarity(i));
    describe();
    listRows();
    drawLevels();
    for (const chart of [lines, entries, levels])
      chart.moving.replaceChildren(...chart.cursor(sizes[view.step]));
  }

  function redraw() {
    drawLines();
    drawEntries();
    move();
  }

  function follow() {
    replay = new Replay(forward, view.bunch);
    course = survey();
    redraw();
  }

  function download() {
    const { position, id, group } = report.rows;
    const line = (i) => [
      ...[position, id, group].map((values) => values[forward.rows[i]]),
      Number(distances[i].toPrecision(12)),
    ];
    const subset = everyRow.filter((i) => replay.holds(i)).map(line);
    downloadCsv(`search-${view.bunch.search}-m-${sizes[view.step]}.csv`, [
      ["row", "id", "cluster", "dissimilarity"],
      ...subset,
    ]);
  }

  lines.onPoint(
    (x, y) => {
      const step = argMin(course.sizes.map((size) => Math.abs(lines.x(size) - x)));
      return withinReach(course.values.map((values) => Math.abs(lines.y(values[step]) - y)));
    },
    (line) => report.describe(forward.rows[course.rows[line]]),
    (line) => report.choose(forward.rows[course.rows[line]]),
  );
  if (drawn.length < everyRow.length) {
    for (const span of document.querySelectorAll(".drawn")) span.textContent = ` (${drawn.length} are drawn)`;
  }
  side.onchange = listRows;
  byId("subset-download").onclick = download;
  report.chosen.watch(() => {
    course = survey();
    replay.seek(view.step);
    drawLines();
    lines.moving.replaceChildren(...lines.cursor(sizes[view.step]));
  });
  return { follow, move };
}
