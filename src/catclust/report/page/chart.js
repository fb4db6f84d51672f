// A plot: a canvas for the many marks, under an SVG for axes, text and what moves.

/** A function from the data's `[low, high]` to the pixels `[from, to]`, with `invert` and `ticks`. */
function scale([low, high], [from, to], { log = false, whole = false } = {}) {
  if (low === high) [low, high] = log ? [low / 2, high * 2] : [low - 1, high + 1];
  const [warp, unwarp] = log ? [Math.log, Math.exp] : [(value) => value, (value) => value];
  const [start, slope] = [warp(low), (to - from) / (warp(high) - warp(low))];
  const place = (value) => from + (warp(value) - start) * slope;
  place.invert = (pixel) => unwarp(start + (pixel - from) / slope);
  place.ticks = (spacing) => {
    const count = Math.max(2, Math.abs(to - from) / spacing);
    if (log && high > 10 * low) {
      const digits = count > 2.4 * Math.log10(high / low) ? [1, 2, 5] : [1];
      const round = range(13).flatMap((power) => digits.map((digit) => digit * 10 ** power));
      return round.filter((value) => value >= low && value <= high);
    }
    const rough = Math.max((0.8 * (high - low)) / count, whole ? 1 : 0);
    const unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find((digit) => digit * unit >= rough * 0.999);
    const first = Math.ceil(low / step - 1e-9);
    return range(Math.floor(high / step + 1e-9) - first + 1).map((i) => (first + i) * step + 0);
  };
  return place;
}

const padded = ([low, high], share = 0.05) => [low - share * (high - low), high + share * (high - low)];
const tickText = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 9 }).replace("-", "−");

class Chart {
  /** `draw` paints the whole chart, and is called again when its width changes. */
  constructor(id, description, draw) {
    this.element = byId(id);
    this.canvas = html("canvas");
    this.pen = this.canvas.getContext("2d");
    [this.still, this.moving] = [svg("g"), svg("g")];
    this.overlay = svg("svg", { role: "img", "aria-label": description }, this.still, this.moving);
    this.element.append(this.canvas, this.overlay);
    addEventListener("resize", () => {
      // A printed page scales the picture as it is.
      if (this.width !== this.element.clientWidth && !matchMedia("print").matches) draw();
    });
  }

  /** Start afresh. `height` is a function of the width. */
  begin(height, { left = 52, right = 12, top = 10, bottom = 42 } = {}) {
    this.width = this.element.clientWidth;
    this.height = Math.round(height(this.width));
    Object.assign(this, { left, top, right: this.width - right, bottom: this.height - bottom });
    const density = Math.max(2, devicePixelRatio);
    [this.canvas.width, this.canvas.height] = [this.width * density, this.height * density];
    this.pen.scale(density, density);
    this.box(0, 0, this.width, this.height, "#fff"); // on a transparent canvas, pale lines print dark
    this.pen.lineJoin = this.pen.lineCap = "round";
    this.overlay.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.still.replaceChildren();
    this.moving.replaceChildren();
  }

  xAxis(domain, title, options = {}) {
    this.x = scale(domain, [this.left, this.right], options);
    const y = this.bottom;
    this.still.append(svg("line", { class: "axis", x1: this.left, x2: this.right, y1: y, y2: y }));
    for (const value of options.bare ? [] : this.x.ticks(options.spacing ?? 56)) {
      const x = this.x(value);
      this.still.append(svg("line", { class: "axis", x1: x, x2: x, y1: y, y2: y + 4 }));
      this.text(x, y + 17, tickText(value), { "text-anchor": "middle" });
    }
    this.text((this.left + this.right) / 2, this.height - 6, title, { "text-anchor": "middle" });
  }

  /** It makes room for its numbers, so it comes before `xAxis`. */
  yAxis(domain, title, { bare = false, format = tickText } = {}) {
    this.y = scale(domain, [this.bottom, this.top]);
    const ticks = bare ? [] : this.y.ticks(40);
    this.left = Math.max(this.left, ...ticks.map((value) => 26 + 7 * format(value).length));
    for (const value of ticks) {
      const y = this.y(value);
      this.stroke(
        [
          [this.left, y],
          [this.right, y],
        ],
        "#edf0f3",
        1,
      );
      this.text(this.left - 7, y + 4, format(value), { "text-anchor": "end" });
    }
    const middle = (this.top + this.bottom) / 2;
    this.text(0, 0, title, { "text-anchor": "middle", transform: `translate(11 ${middle}) rotate(-90)` });
  }

  /** Keep further canvas marks inside the axes. */
  clip() {
    this.pen.beginPath();
    this.pen.rect(this.left, 0, this.right - this.left, this.bottom);
    this.pen.clip();
  }

  text(x, y, text, attributes = {}) {
    this.still.append(svg("text", { x, y, ...attributes }, text));
  }

  #trace(points, alpha) {
    this.pen.globalAlpha = alpha;
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
  }

  stroke(points, colour, width, alpha = 1) {
    this.#trace(points, alpha);
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  fill(points, colour, alpha = 1) {
    this.#trace(points, alpha);
    Object.assign(this.pen, { fillStyle: colour }).fill();
  }

  box(x, y, width, height, colour) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: 1 }).fillRect(x, y, width, height);
  }

  disc(x, y, radius, colour, alpha = 1) {
    this.#trace([], alpha);
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(this.pen, { fillStyle: colour }).fill();
  }

  /** The dashed line at `value`; nothing if that is outside the axes. */
  cursor(value) {
    const x = this.x(value);
    if (x < this.left - 0.5 || x > this.right + 0.5) return [];
    return [svg("line", { class: "cursor", x1: x, x2: x, y1: this.top, y2: this.bottom })];
  }

  /** `find(x, y)` gives what lies at a pixel, or null; `describe` its tooltip; `choose` takes a click. */
  onPoint(find, describe, choose = () => {}) {
    const found = (event) => {
      const box = this.element.getBoundingClientRect();
      return find(event.clientX - box.left, event.clientY - box.top);
    };
    this.element.onpointermove = (event) => {
      const item = found(event);
      showTooltip(event, item === null ? "" : describe(item));
    };
    this.element.onpointerleave = (event) => showTooltip(event, "");
    this.element.onclick = (event) => {
      const item = found(event);
      if (item !== null) choose(item, event);
    };
  }
}

/** The position of the least of `distances`, in pixels; null if even that is out of reach. */
function withinReach(distances) {
  const nearest = argMin(distances);
  return distances[nearest] <= 16 ? nearest : null;
}

const ring = (cx, cy, stroke, r = 7) => svg("circle", { cx, cy, r, stroke, fill: "none", "stroke-width": 2 });
