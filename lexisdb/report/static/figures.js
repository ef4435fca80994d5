// What every chart shares: controls, the legend, the download, and drawing on first sight.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

const QUALITIES = ["observed", "estimated", "imputed", "nowcast"];
const SEXES = { F: "Women", M: "Men", T: "Both sexes" };
const PERIOD_STARTS = [1850, 1900, 1950, 1975, 2000, 2010, 2020];
const INK = "#1d2730";
const GREY = "#b4bcc2";
// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK];
const SEX_COLOURS = { F: PALETTE[1], M: PALETTE[0], T: INK };
const QUALITY_COLOURS = ["#0b5c8c", "#56b4e9", "#e69f00", "#cc79a7"];
const SYMBOLS = Object.entries({ circle: "●", square: "■", diamond: "◆", "triangle-up": "▲", "triangle-down": "▼" });

/** Thirty different marks, none in the ink that is kept for lines. */
function markOf(number) {
  const [symbol, sign] = SYMBOLS[number % SYMBOLS.length];
  return { colour: PALETTE[number % (PALETTE.length - 1)], symbol, sign };
}

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const unique = (values) => [...new Set(values)];
const ascending = (numbers) => [...numbers].sort((a, b) => a - b);
const extent = (numbers) => [Math.min, Math.max].map((pick) => numbers.reduce((a, b) => pick(a, b), numbers[0]));
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const words = (name) => name.replaceAll("_", " ");
const percentAbove = (value, base) => (value === null || !base ? null : 100 * (value / base - 1));
const countName = ({ measure, sex }) => capital(words(measure)) + { F: ", female", M: ", male", T: "" }[sex];
const isNarrow = () => matchMedia("(max-width: 40rem)").matches;
const sexesOf = (records) => Object.keys(SEXES).filter((sex) => records.some((each) => each.sex === sex));
const sexChoices = (records) => sexesOf(records).map((sex) => [sex, SEXES[sex]]);

/** A territory's label on an axis, where there is little room. */
function shortName(code, name) {
  if (isNarrow()) return name.length > 19 ? code : name;
  return name.length > 30 ? `${name.slice(0, 20).trimEnd()}… (${code})` : name;
}

/** The step of 1, 2 or 5 times a power of ten that cuts `length` into at most `parts`. */
const roundStep = (length, parts) =>
  [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(length / parts))).find((each) => length / each <= parts);

/** Plotly reads tags, entities and %{fields} in its labels. Anything from the database passes through here. */
const plain = (text) => String(text).replace(/[&<>%$]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const shown = (value) => (Math.abs(value) >= 1000 ? WHOLE : ROUNDED).format(value);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Unpacks lexisdb.report.chart_data.grid. `at` gives null where there is no value. */
function unpack(packed) {
  if (!packed) return { years: [], ages: [], at: () => null };
  const text = atob(packed.values);
  const bytes = new DataView(new ArrayBuffer(text.length));
  for (let index = 0; index < text.length; index++) bytes.setUint8(index, text.charCodeAt(index));
  const width = text.length / 4 / packed.years.length;
  const rows = new Map(packed.years.map((year, row) => [year, row]));
  const at = (year, age) => {
    const column = age - packed.first;
    if (!rows.has(year) || column < 0 || column >= width) return null;
    const value = bytes.getFloat32(4 * (rows.get(year) * width + column), true);
    return Number.isNaN(value) ? null : value;
  };
  return { years: packed.years, ages: range(packed.first, packed.first + width - 1), at };
}

/** A value from a grid, without the digits that float32 makes up. */
const sevenDigits = (value) => (value === null ? null : Number(value.toPrecision(7)));

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  // An apostrophe keeps a spreadsheet from running text as a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(name, rows) {
  const columns = unique(rows.flatMap(Object.keys));
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  const text = lines.map((line) => `${line.map(csvCell).join(",")}\r\n`).join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: `${name.replace(/[^\w-]/g, "_")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function axis(title, more = {}) {
  const look = { gridcolor: "#eceef0", linecolor: GREY, showline: false, zerolinecolor: GREY, automargin: true };
  const numbers = { exponentformat: "none", separatethousands: true, ticklabelstandoff: 3 };
  return { ...(title && { title: { text: plain(title), standoff: 8 } }), ...look, ...numbers, ...more };
}

/** Whole years only, however few there are. */
function yearAxis(title, years, more = {}) {
  const [first, last] = extent(years);
  const few = last - first < 8 ? { dtick: last - first < 5 ? 1 : 2, range: [first - 0.6, last + 0.6] } : {};
  const look = { showgrid: false, showline: true, ticks: "outside", tickcolor: GREY, zeroline: false };
  return axis(title, { tickformat: "d", separatethousands: false, ...look, ...few, ...more });
}

/** An entry of a legend: a line (solid, dashed or dotted), an area, or a sign such as a dot. */
function key(label, colour, look = "solid") {
  const isLine = ["solid", "dashed", "dotted"].includes(look);
  const sample = element("span", { className: `key ${isLine ? "line" : look === "area" ? "area" : ""}` });
  sample.setAttribute("aria-hidden", "true");
  sample.style.color = colour;
  if (isLine) sample.style.borderTopStyle = look;
  else if (look !== "area") sample.textContent = look;
  return element("li", {}, sample, label);
}

const markKey = (label, number) => key(label, markOf(number).colour, markOf(number).sign);

class Figure {
  /** `setUp` adds the controls and returns the function that draws. A page lacks the figures it has no data for. */
  static on(id, setUp) {
    const root = document.getElementById(id);
    return root && new Figure(root, setUp);
  }

  constructor(root, setUp) {
    this.root = root;
    this.seen = false;
    this.draw = setUp(this);
    root.querySelector(".download").addEventListener("click", async () => {
      await this.wake();
      download([data.country, root.id].filter(Boolean).join("-"), this.rows());
    });
    const watcher = new IntersectionObserver((entries) => entries.some((each) => each.isIntersecting) && this.wake(), {
      rootMargin: "200px",
    });
    watcher.observe(root);
    addEventListener("beforeprint", () => this.wake());
  }

  wake() {
    if (!this.seen) this.redraw();
    return this.drawn;
  }

  redraw() {
    this.seen = true;
    this.root.setAttribute("aria-busy", "true");
    const drawing = (this.drawn = Promise.resolve(this.draw()).then(() => {
      if (drawing === this.drawn) this.root.setAttribute("aria-busy", "false");
    }));
  }

  control(label, input, className = "", ...between) {
    input.name = label.toLowerCase();
    input.setAttribute("aria-label", label);
    this.root.querySelector(".controls").append(element("label", { className }, label, ...between, input));
    input.addEventListener(input.type === "range" ? "input" : "change", () => this.redraw());
    return input;
  }

  /** A menu of [value, label, group]. Its `offer` replaces the choices, and keeps the chosen one if it can. */
  select(label, choices, ...preferred) {
    const menu = this.control(label, element("select"));
    menu.offer = (offered) => {
      const wanted = menu.length ? [menu.value, ...preferred] : preferred;
      const kept = wanted.find((value) => offered.some(([each]) => each === value));
      const groups = new Map();
      menu.replaceChildren();
      for (const [value, text, group] of offered) {
        if (group && !groups.has(group)) groups.set(group, menu.appendChild(element("optgroup", { label: group })));
        (groups.get(group) ?? menu).append(element("option", { value }, text));
      }
      if (kept !== undefined) menu.value = kept;
      menu.parentElement.hidden = offered.length < 2;
    };
    menu.offer(choices);
    return menu;
  }

  /** A menu of first years, which does for keyboards and phones what zooming does. `from` is 0 for all years. */
  period(preferred = "0") {
    const menu = this.select("Period", [], preferred);
    menu.from = (years) => {
      const [first, last] = extent(years);
      const starts = PERIOD_STARTS.filter((year) => year >= first + 5 && year <= last - 3);
      menu.offer([["0", "All years"], ...starts.map((year) => [String(year), `Since ${year}`])]);
      return Number(menu.value);
    };
    return menu;
  }

  /** A slider. Its `among` sets the years that it stops at, and returns the one that it stands on. */
  slider(label) {
    const output = element("output");
    const input = this.control(label, element("input", { type: "range" }), "slider", output);
    let stops = [];
    input.among = (years, start = years.at(-1)) => {
      const wanted = stops[input.valueAsNumber] ?? start;
      const year = years.reduce((best, each) => (Math.abs(each - wanted) < Math.abs(best - wanted) ? each : best));
      stops = years;
      Object.assign(input, { min: 0, max: years.length - 1, disabled: years.length < 2 });
      input.value = years.indexOf(year);
      input.setAttribute("aria-valuetext", year);
      output.textContent = year;
      return year;
    };
    return input;
  }

  /** Draws a list of panels, each {unit, traces, layout, height}. `rows` makes the download when it is asked for. */
  show({ panels, legend = [], note = "", rows }) {
    this.rows = rows;
    this.root.querySelector(".legend").replaceChildren(...legend);
    this.root.querySelector(".note").textContent = note;
    const places = [...this.root.querySelectorAll(".panel")];
    places.forEach((place, index) => (place.hidden = index >= panels.length));
    const label = this.root.getAttribute("aria-label");
    return Promise.all(panels.map((panel, index) => drawPanel(places[index], panel, label)));
  }
}

function drawPanel(place, { unit, traces, layout, height }, label) {
  const plot = place.querySelector(".plot");
  place.querySelector(".unit").textContent = unit;
  plot.setAttribute("aria-label", `${label}. ${unit}. The figures are in the CSV download.`);
  if (height) plot.style.height = `${height}px`;
  const touch = matchMedia("(pointer: coarse)").matches || isNarrow();
  const common = {
    width: plot.clientWidth,
    height: plot.clientHeight,
    margin: { l: 8, r: 8, t: 10, b: 8 },
    font: { family: getComputedStyle(document.body).fontFamily, size: isNarrow() ? 11 : 12, color: "#4a5660" },
    hoverlabel: { bgcolor: "#fff", bordercolor: GREY, font: { color: INK }, align: "left" },
    hovermode: "closest",
    showlegend: false,
    // A finger on a chart has to scroll the page.
    dragmode: touch ? false : "zoom",
  };
  const buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  const config = { displaylogo: false, modeBarButtons: buttons, showTips: false, typesetMath: false };
  if (!plot.layout) {
    new ResizeObserver(() => {
      const size = { width: plot.clientWidth, height: plot.clientHeight };
      if (size.width && size.width !== plot.layout.width) Plotly.relayout(plot, size);
    }).observe(plot);
  }
  return Plotly.react(plot, traces, { ...common, ...layout }, config);
}
