// Browsing single days, and sorting the table of names. Text enters the page only as text.
"use strict";
// A shared report has no days, since they hold the vendors' quotes.
const DAYS = JSON.parse(document.getElementById("day-data")?.textContent ?? "[]");
const STROKES = {
  "paper's method": { stroke: "#d55e00", "stroke-dasharray": "5 3" },
  "direct fit": { stroke: "#0072b2" },
};
const BOX = { width: 240, height: 165, left: 42, right: 232, top: 22, bottom: 128 };

function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const node = document.createElementNS(
    drawn ? "http://www.w3.org/2000/svg" : "http://www.w3.org/1999/xhtml", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

// A linear scale over the values, and round ticks within it.
function axis(values, from, to) {
  const known = values.filter((value) => value !== null);
  let low = Math.min(...known), high = Math.max(...known);
  const margin = 0.04 * (high - low) || 0.05 * Math.abs(high) || 1;
  low -= margin;
  high += margin;
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = [1, 2, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= 5);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) ticks.push(+(n * step).toPrecision(10));
  return { at: (value) => from + ((to - from) * (value - low)) / (high - low), ticks };
}

function chart(parent, title, across, xs, { lines, band = [], dots = [], bids = [], asks = [] }) {
  const values = [...lines.flatMap(([, ys]) => ys), ...band.flat(), ...dots, ...bids, ...asks];
  if (!values.some((value) => value !== null)) return;
  const svg = add(parent, "svg", { viewBox: `0 0 ${BOX.width} ${BOX.height}`, role: "img" });
  add(svg, "title", {}, title);
  const x = axis(xs, BOX.left, BOX.right), y = axis(values, BOX.bottom, BOX.top);
  const middle = (BOX.left + BOX.right) / 2;
  add(svg, "text", { x: BOX.width / 2, y: 12, class: "heading" }, title);
  add(svg, "text", { x: middle, y: BOX.height - 7 }, across);
  add(svg, "path", { d: `M${BOX.left} ${BOX.top}V${BOX.bottom}H${BOX.right}`, stroke: "#555" });
  for (const tick of x.ticks) add(svg, "text", { x: x.at(tick), y: BOX.bottom + 14 }, tick);
  for (const tick of y.ticks) add(svg, "text", { x: BOX.left - 4, y: y.at(tick) + 4, class: "side" }, tick);
  xs.forEach((value, i) => {
    if (bids[i] != null && asks[i] != null) {
      const d = `M${x.at(value)} ${y.at(bids[i])}V${y.at(asks[i])}`;
      add(svg, "path", { d, stroke: "#aaa", "stroke-width": 4, class: "quote" });
    } else if (dots[i] != null) {
      add(svg, "circle", { cx: x.at(value), cy: y.at(dots[i]), r: 2, class: "quote" });
    }
  });
  const points = (ys) => ys.flatMap((value, i) => (value === null ? [] : `${x.at(xs[i])},${y.at(value)}`));
  if (band.length) {
    const around = [...points(band[0]), ...points(band[1]).reverse()].join(" ");
    add(svg, "polygon", { points: around, fill: STROKES["direct fit"].stroke, opacity: 0.2 });
  }
  for (const [method, ys] of lines) {
    add(svg, "polyline", { points: points(ys).join(" "), "stroke-width": 1.4, ...STROKES[method] });
  }
}

function showDay(day) {
  const summaries = document.getElementById("day-summary"), charts = document.getElementById("day-charts");
  summaries.replaceChildren();
  charts.replaceChildren();
  for (const method of day.methods) {
    const line = add(summaries, "li");
    const key = add(line, "svg", { viewBox: "0 0 30 8", class: "key" });
    add(key, "path", { d: "M0 4H30", "stroke-width": 2, ...STROKES[method.name] });
    line.append(`${method.name}: ${method.summary}`);
  }
  const fitted = day.methods.filter((method) => method.f);
  const ends = fitted.flatMap((method) => method.band);
  const lines = (methods, pick) => methods.map((method) => [method.name, pick(method)]);
  chart(charts, "CDS spread (bp)", "maturity", day.tenors,
    { lines: lines(day.methods, (method) => method.cds), dots: day.spreads });
  chart(charts, "f(t), at a spot of 100", "t", day.t,
    { lines: lines(fitted, (method) => method.f), band: ends.map((end) => end.f) });
  for (const [name, title] of [["vol", "local volatility"], ["share", "default share"]]) {
    day.slices.forEach((slice, i) => chart(charts, `${title}, t = ${slice.t}`, "strike (spot = 100)",
      slice.strike, { lines: lines(fitted, (method) => method[name][i]), band: ends.map((end) => end[name][i]) }));
  }
  for (const smile of day.smiles) {
    chart(charts, `implied volatility, ${smile.days} days`, "strike", smile.strike,
      { lines: Object.entries(smile.fitted), dots: smile.mid, bids: smile.bid, asks: smile.ask });
  }
}

function browse() {
  const names = document.getElementById("day-name"), dates = document.getElementById("day-date");
  const tickers = [...new Set(DAYS.map((day) => day.ticker))];
  tickers.forEach((ticker) => add(names, "option", {}, ticker));
  dates.onchange = () => showDay(DAYS[dates.value]);
  names.onchange = () => {
    dates.replaceChildren();
    DAYS.forEach((day, i) => {
      if (day.ticker === tickers[names.selectedIndex]) {
        add(dates, "option", { value: i }, day.date + (day.worst ? " ★" : ""));
      }
    });
    dates.onchange();
  };
  names.onchange();
}

function makeSortable(table) {
  const body = table.tBodies[0], headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const label = heading.textContent;
    heading.replaceChildren();
    add(heading, "button", { type: "button" }, label).onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const text = (row) => row.cells[column].textContent;
      const value = (row) => parseFloat(text(row).replace("−", "-"));
      // Empty cells go last either way.
      const byNumber = (a, b) => isNaN(value(a)) - isNaN(value(b)) || sign * (value(a) - value(b)) || 0;
      const byText = (a, b) => sign * text(a).localeCompare(text(b));
      body.append(...[...body.rows].sort(column ? byNumber : byText));
    };
  });
}

// A link to a part of the appendix opens it.
function openLinked() {
  const part = document.getElementById(location.hash.slice(1));
  if (part instanceof HTMLDetailsElement) part.open = true;
}

addEventListener("hashchange", openLinked);
openLinked();
if (DAYS.length) browse();
document.querySelectorAll("#each-name table").forEach(makeSortable);
