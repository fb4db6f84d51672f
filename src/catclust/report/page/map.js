// The map of the rows.

const MOST_LEGEND_ENTRIES = 24;

function showMap(report) {
  const { points, rows, counts, rowPoints } = report.map;
  const [axesMenu, colourMenu] = [byId("map-axes"), byId("map-colour")];
  const chart = new Chart("map-chart", "Map of the rows along two principal components", draw);
  const mostCount = extent(counts)[1];
  const baseRadius = clamp(75 / Math.sqrt(rows.length), 1.8, 4.5);
  const radius = (i) => baseRadius * counts[i] ** Math.min(0.5, Math.log(3.5) / Math.log(mostCount + 1));
  let pixels = [];

  /** The class of each point, and how a class is shown. Class -1 is a cross. */
  function colouring() {
    if (colourMenu.value === "known") {
      const { codes, names } = report.rows.known;
      return { of: (row) => codes[row], name: (code) => names[code] ?? "No label", colour: report.colour };
    }
    if (colourMenu.value === "branch") {
      const { branchOf, colours } = report.cut.value;
      const name = (branch) => (branch < 0 ? "Not in the tree" : `Branch ${branch}`);
      return {
        of: (row) => branchOf.get(row) ?? null,
        name,
        colour: (branch) => report.colour(colours[branch] ?? -1),
      };
    }
    return { of: (row) => report.rows.group[row], name: report.groupName, colour: report.colour };
  }

  function place() {
    const axes = axesMenu.value.split(",").map(Number);
    const [across, up] = axes.map((axis) => points[axis]);
    chart.begin((width) => clamp(width * 0.62, 280, 440), { left: 20, right: 1, top: 1, bottom: 24 });
    // Both axes have one scale, so that distances on the map mean the same in every direction.
    const [sides, spans] = [
      [chart.right - chart.left, chart.bottom - chart.top],
      [extent(across), extent(up)],
    ];
    const perPixel = Math.max(...spans.map(([low, high], i) => (high - low) / (sides[i] - 40)), 1e-9);
    const domains = spans.map(([low, high], i) =>
      [-1, 1].map((sign) => (low + high + sign * perPixel * sides[i]) / 2),
    );
    chart.xAxis(domains[0], `Principal component ${axes[0] + 1}`, { bare: true });
    chart.yAxis(domains[1], `Principal component ${axes[1] + 1}`, { bare: true });
    chart.box(chart.left, chart.top, ...sides, "#f8f9fb");
    pixels = rows.map((_, i) => [chart.x(across[i]), chart.y(up[i])]);
  }

  function draw() {
    place();
    const { of, name, colour } = colouring();
    const members = new Map();
    // Points come sorted by their values; a scattered order lets no class hide another.
    for (const i of range(rows.length).sort((a, b) => ((a * 0.618034) % 1) - ((b * 0.618034) % 1))) {
      const code = of(rows[i]);
      if (code === null) continue;
      if (!members.has(code)) members.set(code, []);
      members.get(code).push(i);
      if (code < 0) continue;
      const isBorderline = colourMenu.value === "group" && report.rows.status[rows[i]] === "borderline";
      chart.disc(...pixels[i], radius(i), colour(code), isBorderline ? 1 : 0.7);
      if (isBorderline) chart.disc(...pixels[i], radius(i) * 0.6, "#fff");
    }
    for (const [x, y] of (members.get(-1) ?? []).map((i) => pixels[i])) {
      for (const lean of [-3.5, 3.5])
        chart.stroke(
          [
            [x - 3.5, y - lean],
            [x + 3.5, y + lean],
          ],
          colour(-1),
          1.6,
        );
    }
    const codes = [...members.keys()]
      .filter((code) => code >= 0)
      .sort((a, b) => a - b)
      .slice(0, MOST_LEGEND_ENTRIES);
    if (codes.length > 1 && colourMenu.value !== "known") writeNumbers(codes, members, colour);
    const entries = codes.map((code) => [dot(colour(code)), name(code)]);
    if (colourMenu.value === "group" && report.rows.status.includes("borderline"))
      entries.push(["○ Borderline"]);
    if (members.has(-1)) entries.push([`✕ ${name(-1)}`]);
    if (mostCount > 1) entries.push(["Larger dots are several equal rows"]);
    byId("map-legend").replaceChildren(...entries.map((entry) => html("span", {}, ...entry)));
    markChosen();
  }

  /** Each class's number at its median, for readers who cannot rely on colour; moved aside if that is taken. */
  function writeNumbers(codes, members, colour) {
    const taken = [];
    for (const code of codes) {
      const median = (axis) => {
        const values = members
          .get(code)
          .map((i) => pixels[i][axis])
          .sort((a, b) => a - b);
        return values[values.length >> 1];
      };
      const [middle, y] = [median(0), median(1)];
      const inwards = middle < chart.width * 0.75 ? 1 : -1;
      let x = middle + (members.get(code).length < 60 ? 22 * inwards : 0); // it must not hide a small class
      while (taken.some(([u, v]) => Math.hypot(u - x, v - y) < 21)) x += 4 * inwards;
      taken.push([x, y]);
      chart.disc(x, y, 10, colour(code));
      chart.disc(x, y, 8.5, "#fff");
      chart.text(x, y + 4.3, code, { class: "label", "text-anchor": "middle", style: "stroke: none" });
    }
  }

  function markChosen() {
    const point = rowPoints[report.chosen.value] ?? -1;
    chart.moving.replaceChildren(...(point < 0 ? [] : [ring(...pixels[point], report.palette.none, 9)]));
  }

  chart.onPoint(
    (x, y) => withinReach(pixels.map(([u, v]) => Math.hypot(u - x, v - y))),
    (i) => report.describe(rows[i]) + (counts[i] > 1 ? `\nand ${counted(counts[i] - 1, "equal row")}` : ""),
    (i) => report.choose(rows[i]),
  );
  axesMenu.onchange = colourMenu.onchange = draw;
  report.chosen.watch(markChosen);
  report.cut.watch(() => colourMenu.value === "branch" && draw());
  draw();
}
