// Elements, words and events. The scripts are joined into one module, in the order that writer.py lists.
// Users' text only ever becomes text nodes, never markup.

const byId = (id) => document.getElementById(id);
const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const number = (value) => value.toLocaleString("en-US");
const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
const percent = (share) => (Number.isNaN(share) ? "no data" : `${(100 * share).toFixed(1)}%`);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const dot = (colour) => html("i", { class: "dot", style: `background: ${colour}` });

/** The least and the largest of `values`, NaN aside. Math.min cannot take very many arguments. */
function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** The position of the least of `values`; of equal ones, the first. */
const argMin = (values) => values.indexOf(extent(values)[0]);

/** At most `limit` of `items`, at even steps. */
const evenly = (items, limit) =>
  items.length <= limit
    ? items
    : range(limit).map((i) => items[Math.round((i * (items.length - 1)) / (limit - 1))]);

/** A value that several views follow. */
class Shared {
  listeners = [];

  constructor(value) {
    this.value = value;
  }

  set(value) {
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  watch(listener) {
    this.listeners.push(listener);
  }
}

function showTooltip(event, text) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  tooltip.style.left = `${clamp(event.clientX + 14, 0, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${clamp(event.clientY + 14, 0, innerHeight - tooltip.offsetHeight)}px`;
}

/** A field as labels.csv has it: text that a spreadsheet would run as a formula gets an apostrophe. */
function csvField(value) {
  let text = String(value);
  const isHarmless = /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$|^[-+]$/.test(text);
  if (/^(\s*[-+=@]|[\t\r])/.test(text) && !isHarmless) text = `'${text}`;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadCsv(name, lines) {
  const text = lines.map((line) => `${line.map(csvField).join(",")}\n`).join("");
  const byteOrderMark = /[^\x00-\x7f]/.test(text) ? "\ufeff" : "";
  const href = URL.createObjectURL(new Blob([byteOrderMark, text], { type: "text/csv" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
