"use strict";
// The model is not here. Python gives each cost as terms, and says which sliders scale each term.
const data = JSON.parse(document.getElementById("what-if-data").textContent);
const form = document.getElementById("sliders");
const inputs = [...form.querySelectorAll("input")];
const picker = document.getElementById("task");
const chart = document.getElementById("chart");
const RULED_OUT = { missed: "misses a limit", unknown: "is not known to meet a limit", late: "leaves too little time to act" };
const WORTH_SAYING = 0.002; // of the plan's cost

const number = (value, digits) => value.toLocaleString("en", { maximumSignificantDigits: digits });
const money = (perHour, digits) => `${data.currency} ${number(Math.abs(perHour) * data.hours, digits)}`.trim();
const costOf = (terms, factors) =>
  terms.reduce((sum, term, at) => sum + data.products[at].reduce((part, slider) => part * factors[slider], term), 0);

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

function draw(curve, costs) {
  const { width, height } = chart.getBoundingClientRect();
  if (width < 100) return; // while it is being laid out
  const points = curve.points.slice(0, -1), without = curve.points.at(-1), own = costs.slice(0, -1);
  // Among many modes one task moves the total little, so the axis closes in on this curve.
  const shown = (without.isPlan ? costs : own).filter((cost) => cost !== null);
  const least = Math.min(...shown), most = Math.max(...shown), range = most - least || 0.1 * Math.abs(most) || 1;
  const bottom = Math.max(least - 0.3 * range, Math.min(0, least)), top = most + 0.2 * range;
  const to = 1.05 * points.at(-1).at, from = Math.max(0, points[0].at - 0.05 * to);
  const left = 64, right = width - 10, floor = height - 42;
  const x = (value) => left + ((value - from) / (to - from)) * (right - left);
  const y = (value) => floor - ((value - bottom) / (top - bottom)) * (floor - 10);
  const middle = { "text-anchor": "middle" };
  chart.replaceChildren();
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  // Nothing is known between a point that is allowed and one that is not, so the shade runs right up to the first.
  // The red is drawn last, over any yellow.
  for (const isLate of [true, false]) {
    points.forEach((point, at) => {
      if (!RULED_OUT[point.status] || (point.status === "late") !== isLate) return;
      const start = points[at - 1]?.at ?? from, end = points[at + 1]?.at ?? to;
      add("rect", { class: `shade ${point.status}`, x: x(start), width: x(end) - x(start), y: 10, height: floor - 10 });
    });
  }
  for (const value of ticks(bottom, top, 6)) {
    add("line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) });
    add("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value, 7));
  }
  for (const value of ticks(from, to, width / 75)) add("text", { x: x(value), y: floor + 18, ...middle }, number(value, 6));
  add("text", { x: (left + right) / 2, y: height - 5, ...middle }, `Interval (${curve.unit})`);
  add("text", { transform: `translate(11 ${floor / 2}) rotate(-90)`, ...middle }, "Whole plan, cost per hour");
  const bare = costs.at(-1);
  if (bare !== null && bare >= bottom && bare <= top) {
    add("line", { class: "without", x1: left, x2: right, y1: y(bare), y2: y(bare) });
    const words = without.isPlan ? "★ the plan: without the task" : `without the task${RULED_OUT[without.status] ? " (ruled out)" : ""}`;
    add("text", { class: without.isPlan ? "planned" : "", x: right - 4, y: y(bare) - 6, "text-anchor": "end" }, words);
  }
  const known = points.map((point, at) => ({ ...point, cost: own[at] })).filter((point) => point.cost !== null);
  add("polyline", { points: known.map((point) => `${x(point.at)},${y(point.cost)}`).join(" ") });
  for (const point of known) {
    const cx = x(point.at), cy = y(point.cost);
    const [y1, y2] = [Math.max(y(point.cost + point.margin), 10), Math.min(y(point.cost - point.margin), floor)];
    if (point.margin) add("line", { class: "margin", x1: cx, x2: cx, y1, y2 });
    if (!point.isPlan) add("circle", { class: RULED_OUT[point.status] ? "ruled-out" : "", cx, cy, r: 3.5 });
    else {
      add("text", { class: "planned star", x: cx, y: cy + 7, ...middle }, "★");
      add("text", { class: "planned", x: Math.min(Math.max(cx, left + 90), right - 90), y: cy + 24, ...middle }, `the plan: ${point.name}`);
    }
  }
}

function aboutCurve(curve, costs, total, isMoved) {
  const planned = curve.points.find((point) => point.isPlan), without = curve.points.at(-1), bare = costs.at(-1);
  const said = [planned.at ? `The plan has this task at ${planned.name}.` : "The plan leaves this task out."];
  if (RULED_OUT[planned.status]) said.push(`That ${RULED_OUT[planned.status]}.`);
  if (planned.at && RULED_OUT[without.status]) said.push(`Without the task, the mode ${RULED_OUT[without.status]}.`);
  else if (planned.at && bare !== null && bare > total + without.margin) said.push(`Without it the plan would cost about ${money(bare - total, 2)} a year more.`);
  const allowed = curve.points.map((point, at) => ({ ...point, cost: costs[at] })).filter((point) => point.cost !== null && !RULED_OUT[point.status]);
  const cheapest = allowed.reduce((best, point) => (best && best.cost <= point.cost ? best : point), null);
  if (cheapest && cheapest.cost < total - Math.max(WORTH_SAYING * Math.abs(total), cheapest.margin)) {
    const lead = `${isMoved ? "At these prices" : curve.isSimulated ? "In this short simulation" : "By this estimate"}, ${cheapest.at ? cheapest.name : "leaving it out"}`;
    said.push(`${lead} would cost about ${money(total - cheapest.cost, 2)} a year less. Check that with "rcmsim evaluate" before you change the plan.`);
  }
  if (costs.slice(0, -1).includes(null)) said.push("Some intervals are not drawn, because their cost could not be worked out.");
  return [...said, curve.method].join(" ");
}

function update() {
  const factors = inputs.map((input) => Number(input.value)), isMoved = factors.some((factor) => factor !== 1);
  inputs.forEach((input, at) => {
    const text = factors[at] === 1 ? "as given" : `× ${factors[at]}`;
    input.parentElement.querySelector("output").textContent = text;
    input.setAttribute("aria-valuetext", text);
  });
  const [total, today] = data.plans.map((plan) => costOf(plan.terms, factors));
  const verdict = document.getElementById("verdict");
  verdict.textContent = `${isMoved ? "At these prices the" : "The"} plan costs ${money(total, 4)} a year, or ${number(total, 4)} per hour.`;
  if (today !== undefined && Math.abs(today - total) > 1e-7 * Math.abs(total)) {
    verdict.textContent += ` That is ${money(today - total, 4)} a year ${today > total ? "less" : "more"} than today's plan.`;
  }
  Object.assign(verdict.dataset, { total, today });
  if (!picker) return;
  const curve = data.curves[picker.value];
  const costs = curve.points.map((point) => point.terms && total + costOf(point.terms, factors));
  chart.dataset.costs = JSON.stringify(costs);
  document.getElementById("about-curve").textContent = aboutCurve(curve, costs, total, isMoved);
  draw(curve, costs);
}

form.addEventListener("input", update);
form.addEventListener("reset", () => setTimeout(update));
picker?.addEventListener("change", update);
addEventListener("resize", update);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
update();
