"use strict";
// The model is not here. Python gives each row's cost, and how much each slider, or pair of them, adds to it.
const tables = JSON.parse(document.getElementById("tables").textContent);
const form = document.getElementById("sliders");
const inputs = [...form.querySelectorAll("input")];
const chart = document.getElementById("chart");
const last = tables.costs.length - 1;
const today = tables.costs.map((cost) => cost ?? Infinity); // JSON has no word for a cost without end

const number = (value, digits) => value.toLocaleString("en", { maximumSignificantDigits: digits });

function costsAt(factors) {
  return today.map((cost, row) =>
    tables.terms.reduce((sum, term) => sum + term.sliders.reduce((part, i) => part * (factors[i] - 1), term.change[row]), cost));
}

// As in "rcmsim evaluate": only rows that meet their limits, and a task must be clearly cheaper than doing without it.
function advisedOf(costs) {
  const rows = costs.map((_, row) => row).filter((row) => tables.allowed[row]);
  const ranked = (row) => costs[row] * (row === last ? 1 - 1e-9 : 1);
  return rows.reduce((best, row) => (best < 0 || ranked(row) <= ranked(best) ? row : best), -1);
}

function add(name, attributes, text) {
  const element = document.createElementNS(chart.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  chart.append(element);
}

function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((size) => size * power).find((size) => (high - low) / size <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function draw(costs, best) {
  const { width, height } = chart.getBoundingClientRect();
  if (width < 100) return; // while it is being laid out
  const swept = last > 1;
  const at = swept ? tables.intervals.slice(0, last) : [1];
  const [from, to] = swept ? [at[0], at[last - 1]] : [0, 2];
  // Among many modes one task moves the total little, so then the axis closes in on this curve alone.
  const finite = costs.filter(Number.isFinite);
  const least = Math.min(...finite), most = Math.max(...finite), close = least > 0.7 * most && most > least;
  const bottom = close ? least - 0.25 * (most - least) : Math.min(0, least);
  const top = close ? most + 0.15 * (most - least) : 1.12 * Math.max(most, ...today.filter(Number.isFinite)) || 1;
  const x = (value) => 66 + ((value - from) / (to - from)) * (width - 90);
  const y = (value) => height - 42 - ((Math.min(value, top) - bottom) / (top - bottom)) * (height - 52);
  const line = (values) => at.map((value, row) => `${x(value)},${y(values[row])}`).join(" ");
  const middle = { "text-anchor": "middle" };
  chart.replaceChildren();
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const value of ticks(bottom, top, 6)) {
    add("line", { class: "grid", x1: 56, x2: width - 10, y1: y(value), y2: y(value) });
    add("text", { x: 50, y: y(value) + 4, "text-anchor": "end" }, number(value, 6));
  }
  for (const value of swept ? ticks(from, to, width / 70) : []) add("text", { x: x(value), y: height - 24, ...middle }, number(value, 6));
  add("text", { x: width / 2 + 20, y: height - 5, ...middle }, swept ? `Interval (${tables.unit})${close ? "" : "; grey is with today's figures"}` : tables.plans[0]);
  add("text", { transform: `translate(11 ${height / 2 - 15}) rotate(-90)`, ...middle }, `Cost per hour${tables.currency && ` (${tables.currency})`}`);
  add("line", { class: "without", x1: 56, x2: width - 10, y1: y(costs[last]), y2: y(costs[last]) });
  add("text", { class: best === last ? "cheapest" : "", x: 60, y: Math.max(y(costs[last]) - 6, 24) }, tables.plans[last] + (tables.allowed[last] ? "" : " (ruled out)"));
  if (!close) add("polyline", { class: "today", points: line(today) });
  add("polyline", { class: "now", points: line(costs) });
  at.forEach((value, row) => add("circle", { class: row === best ? "cheapest" : tables.allowed[row] ? "dot" : "ruled-out", cx: x(value), cy: y(costs[row]), r: row === best ? 7 : 3.5 }));
  if (best >= 0 && best < last) add("text", { class: "cheapest", x: x(at[best]), y: y(costs[best]) + 22, ...middle }, "advised");
}

function update() {
  const factors = inputs.map((input) => Number(input.value));
  inputs.forEach((input, i) => {
    const slider = tables.sliders[i];
    const text = `${number(slider.value * factors[i], 4)} ${slider.unit}${factors[i] === 1 ? "" : ` (×${factors[i]})`}`;
    input.parentElement.querySelector("output").textContent = text;
    input.setAttribute("aria-valuetext", text);
  });
  const costs = costsAt(factors), best = advisedOf(costs), kept = advisedOf(today);
  const verdict = document.getElementById("verdict");
  const regret = best === kept ? "" : ` Keeping ${tables.plans[kept]} would cost ${number(costs[kept] - costs[best], 2)} more.`;
  verdict.textContent = best < 0
    ? "Nothing here is advised, because no row is known to meet every limit."
    : `Advised: ${tables.plans[best]}, at ${number(costs[best], 3)} per hour.${regret}`;
  verdict.dataset.costs = JSON.stringify(costs);
  draw(costs, best);
}

form.addEventListener("input", update);
form.addEventListener("reset", () => setTimeout(update));
addEventListener("resize", update);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
update();
