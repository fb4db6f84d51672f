// The forward plot of all searches, its bunches, and the picks.

/** What the reader has chosen: a bunch, a step, a zoom and the hidden bunches. */
class ForwardState {
  hidden = new Set();

  constructor({ sizes, bunches }) {
    Object.assign(this, { sizes, bunch: bunches[0], zoom: [sizes[0], sizes.at(-1)] });
    this.log = sizes.at(-1) > 2000; // or small groups would be lost at the left edge
    this.step = this.stepAt(this.bunch.size);
  }

  stepAt(size) {
    return argMin(this.sizes.map((other) => Math.abs(other - size)));
  }

  isZoomed(size) {
    return size >= this.zoom[0] && size <= this.zoom[1];
  }

  /** At most `limit` steps of the zoom, at even distances on the page. */
  stepsToDraw(limit) {
    const steps = range(this.sizes.length).filter((step) => this.isZoomed(this.sizes[step]));
    if (steps.length <= limit) return steps;
    const place = scale(this.zoom, [0, limit - 1], { log: this.log });
    return [...new Set(range(limit).map((slot) => this.stepAt(place.invert(slot))))];
  }

  sizeAxis(chart) {
    chart.xAxis(this.zoom, "Subset size m", { log: this.log, whole: true });
  }
}

function showForward(report) {
  const { sizes, branches, bunches, envelope, picks } = report.forward;
  const view = new ForwardState(report.forward);
  const chart = new Chart("forward-chart", "Least dissimilarity outside the subset, for all searches", draw);
  const [slider, sizeBox, from, to, log] = [
    "subset-step",
    "subset-size",
    "zoom-from",
    "zoom-to",
    "zoom-log",
  ].map(byId);
  const subset = showSubset(report, view);
  const colour = (bunch) => (bunch.group < 0 ? "#55606e" : report.colour(bunch.group));
  const bunchName = (bunch) =>
    `Search ${bunch.search} · ${bunch.group < 0 ? "mixed" : `group ${bunch.group}`}`;

  // A minor branch belongs to the first followed bunch that it runs into.
  const branchOf = new Map(branches.map((branch) => [branch.search, branch]));
  for (const branch of branches) {
    let ahead = branch;
    while (ahead && !(branch.bunch = bunches.find(({ search }) => search === ahead.search)))
      ahead = branchOf.get(ahead.joins);
  }
  const isMain = (branch) => branch.bunch?.search === branch.search;
  const visible = () => branches.filter((branch) => !view.hidden.has(branch.bunch));
  const width = (count) => 0.6 + 3.6 * Math.sqrt(count / branches.length);
  const pointsOf = (branch) =>
    branch.steps.map((step, i) => [chart.x(sizes[step]), chart.y(branch.values[i])]);

  /** Room for the main lines and the band. The first steps of stray searches may run off the top. */
  function valueRange() {
    const zoomed = (branch) => branch.values.filter((_, i) => view.isZoomed(sizes[branch.steps[i]]));
    const all = visible()
      .flatMap(zoomed)
      .sort((a, b) => a - b);
    const bulk = all.length ? [all[0], all[Math.floor(0.98 * (all.length - 1))]] : [];
    const band = envelope.values[1].filter((_, i) => view.isZoomed(envelope.sizes[i]));
    const values = [...visible().filter(isMain).flatMap(zoomed), ...bulk, ...band];
    return padded(values.length ? extent(values) : [0, 1], 0.06);
  }

  function drawBranch(branch, stroke, alpha) {
    const points = pointsOf(branch);
    for (let start = 0, i = 1; i < points.length; i++) {
      if (i < points.length - 1 && branch.counts[i] === branch.counts[start]) continue;
      chart.stroke(points.slice(start, i + 1), stroke, width(branch.counts[start]), alpha);
      start = i;
    }
  }

  function draw() {
    chart.begin((available) => clamp(available * 0.38, 280, 420), { top: 18 });
    chart.yAxis(valueRange(), "Dissimilarity of the nearest row outside");
    view.sizeAxis(chart);
    chart.clip();
    const [low, , high] = envelope.values.map((values) =>
      values.map((value, i) => [chart.x(envelope.sizes[i]), chart.y(value)]),
    );
    chart.fill([...low, ...high.reverse()], report.palette.band, 0.5);
    chart.stroke(low, "#c4b79f", 0.7);
    chart.stroke(high, "#c4b79f", 0.7);
    for (const branch of visible().reverse()) {
      const isFollowed = branch.bunch === view.bunch;
      if (!isMain(branch)) drawBranch(branch, isFollowed ? colour(view.bunch) : report.palette.neutral, 0.22);
    }
    for (const branch of visible().filter(isMain).reverse()) drawBranch(branch, colour(branch.bunch), 1);
    if (!view.hidden.has(view.bunch)) {
      const points = view.bunch.curve.map((value, step) => [chart.x(sizes[step]), chart.y(value)]);
      chart.stroke(points, colour(view.bunch), 11, 0.18);
    }
    drawPicks();
    buttons.forEach((button, i) => {
      button.setAttribute("aria-pressed", bunches[i] === view.bunch);
      button.classList.toggle("off", view.hidden.has(bunches[i]));
    });
    byId("bunch-hide").textContent = `${view.hidden.has(view.bunch) ? "Show" : "Hide"} this bunch`;
    markStep();
  }

  /** A ring where each group was read off, with its name if no other ring is in the way. */
  function drawPicks() {
    const rings = bunches
      .slice(0, picks.length)
      .map((bunch, group) => ({
        bunch,
        group,
        x: chart.x(bunch.size),
        y: chart.y(bunch.curve[view.stepAt(bunch.size)]),
      }))
      .filter(({ bunch }) => !view.hidden.has(bunch) && view.isZoomed(bunch.size));
    for (const { group, x, y } of rings) {
      chart.still.append(ring(x, y, report.palette.none, 6));
      if (
        rings.some(
          (other) => other.group !== group && Math.abs(other.x - x) < 50 && Math.abs(other.y - y) < 24,
        )
      )
        continue;
      chart.text(x, y - 12, `Group ${group}`, { class: "label", "text-anchor": "middle" });
    }
  }

  function markStep() {
    [slider.value, sizeBox.value] = [view.step, sizes[view.step]];
    slider.setAttribute("aria-valuetext", sizes[view.step]);
    chart.moving.replaceChildren(...chart.cursor(sizes[view.step]));
  }

  function follow(bunch, size) {
    view.hidden.delete(bunch);
    Object.assign(view, { bunch, step: view.stepAt(size) });
    draw();
    subset.follow();
  }

  function moveTo(step) {
    view.step = step;
    markStep();
    subset.move();
  }

  function toggle(bunch) {
    if (!view.hidden.delete(bunch)) view.hidden.add(bunch);
    draw();
  }

  function zoom() {
    const ends = [from.value || sizes[0], to.value || sizes.at(-1)].map(
      (size) => sizes[view.stepAt(Number(size))],
    );
    [view.zoom, view.log] = [extent(ends), log.checked];
    draw();
    subset.follow();
  }

  /** The bunch of the line at a pixel, and the size there. Main lines are on top, so they are preferred. */
  function lineAt(x, y) {
    const lines = visible().filter((branch) => branch.bunch);
    const distances = lines.map((branch) => {
      const points = pointsOf(branch);
      const gaps = points.map((point, i) => distanceToSegment([x, y], point, points[i + 1] ?? point));
      return extent(gaps)[0] + (isMain(branch) ? 0 : 5);
    });
    const line = withinReach(distances);
    return line === null ? null : { bunch: lines[line].bunch, size: sizes[view.stepAt(chart.x.invert(x))] };
  }

  const buttons = bunches.map((bunch) => {
    const title = `A bunch of ${counted(bunch.n_starts, "search", "searches")}`;
    return html(
      "button",
      { title, onclick: () => follow(bunch, bunch.size) },
      dot(colour(bunch)),
      bunchName(bunch),
    );
  });
  byId("bunches").append(...buttons);
  chart.onPoint(
    lineAt,
    ({ bunch, size }) => `${bunchName(bunch)}\nm = ${number(size)}`,
    ({ bunch, size }, event) => (event.shiftKey ? toggle(bunch) : follow(bunch, size)),
  );
  [slider.max, from.placeholder, to.placeholder, log.checked] = [sizes.length - 1, ...view.zoom, view.log];
  slider.oninput = () => moveTo(Number(slider.value));
  sizeBox.onchange = () => {
    // Where subsets grow in batches, the box's arrows must still reach the next size.
    const [step, change] = [view.stepAt(Number(sizeBox.value)), sizeBox.value - sizes[view.step]];
    moveTo(Math.abs(change) === 1 ? clamp(view.step + change, 0, sizes.length - 1) : step);
  };
  from.onchange = to.onchange = log.onchange = zoom;
  byId("bunch-hide").onclick = () => toggle(view.bunch);
  byId("bunch-show").onclick = () => {
    view.hidden.clear();
    draw();
  };
  if (byId("picks")) showPicks(report.forward, view);
  follow(view.bunch, view.bunch.size);
}

function distanceToSegment([x, y], [x1, y1], [x2, y2]) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const share = clamp(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
  return Math.hypot(x - x1 - share * dx, y - y1 - share * dy);
}

function showPicks({ picks: given, isCheck, missing }, view) {
  let picks = given;

  function set(chosen) {
    picks = chosen;
    const remove = (pick) => {
      set(picks.filter((other) => other !== pick));
      byId("pick-add").focus({ preventScroll: true });
    };
    const chip = (pick) => {
      const words = `search ${pick[0]} at m = ${number(pick[1])}`;
      return html("button", { "aria-label": `Remove ${words}`, onclick: () => remove(pick) }, `${words} ✕`);
    };
    const option = `--param 'picks=${JSON.stringify(picks)}'`;
    const pairs = `picks=[${picks.map((pick) => `(${pick.join(", ")})`).join(", ")}]`;
    const [flag, argument] =
      missing === "ignore" ? ["", ""] : [` --param missing=${missing}`, `, missing="${missing}"`];
    const estimator = isCheck
      ? `catclust.ForwardSearch(${pairs}${argument})`
      : `model.set_params(n_clusters="auto", ${pairs})`;
    byId("picks").hidden = !picks.length;
    byId("pick-list").replaceChildren(...picks.map(chip));
    byId("pick-command").textContent = isCheck ? `--method forward ${option}${flag}` : option;
    byId("pick-python").textContent = `${estimator}.fit(table)`;
  }

  byId("pick-add").onclick = () => {
    set([
      ...picks.filter(([search]) => search !== view.bunch.search),
      [view.bunch.search, view.sizes[view.step]],
    ]);
    byId("picks").scrollIntoView({ block: "nearest" });
  };
  set(picks);
}
