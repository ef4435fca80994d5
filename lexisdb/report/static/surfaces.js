// Lexis surfaces, crude beside refined on one scale.
"use strict";

// Cynthia Brewer's YlGnBu and RdBu, from ColorBrewer: both keep their order for colour-blind readers.
const RISING = ["#ffffd9", "#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#253494", "#081d58"];
const DIVERGING = ["#2166ac", "#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62", "#b2182b"];
const RATE_UNITS = {
  deaths: "Probability of dying within a year",
  births: "Births per woman",
  first_marriages: "First marriages per person",
  divorces: "Divorces per marriage",
};
const VIEWS = { level: "Level", change: "Change since the year before", ratio: "Crude against refined" };

const signed = (value) => `${value > 0 ? "+" : value < 0 ? "−" : ""}${shown(Math.abs(value))}%`;

/** A scale about zero that spans most cells, so that a war or a tiny count does not wash out the rest. */
function divergingScale(values, title) {
  const sizes = Float64Array.from(values, Math.abs).sort();
  const usual = sizes[Math.floor(0.85 * sizes.length)] ?? 0;
  const limit = [1, 2, 5, 10, 20, 30].find((each) => each >= usual) ?? 50;
  const ticks = ["≤ ", "", "", "", "≥ "].map((beyond, index) => {
    const value = (index / 2 - 1) * limit;
    return [value, beyond + signed(value)];
  });
  return { title, colours: DIVERGING, low: -limit, high: limit, ticks };
}

function levelScale(values, measure) {
  const [colours, title] = [RISING, RATE_UNITS[measure] ?? "Rate"];
  if (measure === "deaths") {
    const low = Math.max(-5, Math.floor(values.reduce((a, b) => Math.min(a, b), -1)));
    return { title, colours, low, high: 0, ticks: range(low, 0).map((power) => [power, shown(10 ** power)]) };
  }
  const greatest = values.reduce((a, b) => Math.max(a, b), 1e-6);
  const step = roundStep(greatest, 5);
  const ticks = range(0, Math.floor(greatest / step)).map((each) => [each * step, shown(each * step)]);
  return { title, colours, low: 0, high: greatest, ticks };
}

function scaleKey({ title, colours, low, high, ticks }) {
  const ramp = element("div", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${colours.join(", ")})`;
  const place = (value) => ({ style: `left: ${(100 * (value - low)) / (high - low)}%` });
  const labels = ticks.map(([value, label]) => element("span", place(value), label));
  return element("li", { className: "scale" }, title, ramp, element("div", { className: "ticks" }, ...labels));
}

/** The panels of a view, each a title and a function of year and age. */
function sidesOf(view, crude, refined, isRefined) {
  if (view === "ratio") return [[VIEWS.ratio, (year, age) => percentAbove(crude.at(year, age), refined.at(year, age))]];
  const change = (grid) => (year, age) => percentAbove(grid.at(year, age), grid.at(year - 1, age));
  const valueOf = (grid) => (view === "level" ? grid.at : change(grid));
  return [
    ["Crude", valueOf(crude)],
    [isRefined ? "Refined" : "As published, not refined", valueOf(refined)],
  ];
}

/** A strip above the surface, over a year that is not wholly observed. */
function qualityStrip([year, rank]) {
  const place = { x0: year - 0.5, x1: year + 0.5, yref: "paper", y0: 1.006, y1: 1.022 };
  return { type: "rect", ...place, fillcolor: QUALITY_COLOURS[rank], line: { width: 0 } };
}

function surfaceFigure(figure, measure, views) {
  const surfaces = data.surfaces[measure];
  const sex = figure.select("Sex", sexChoices(surfaces), measure === "deaths" ? "T" : "F");
  const offered = views.filter((each) => each !== "ratio" || surfaces.some((surface) => surface.is_refined));
  const view = figure.select("Show", offered.map((each) => [each, VIEWS[each]]));
  const period = figure.period();
  const [inner, innerTitle] = measure === "divorces" ? ["duration", "Years of marriage"] : ["age", "Age"];
  const column = measure === "deaths" ? "qx" : "rate";

  return () => {
    const surface = surfaces.find((each) => each.sex === sex.value);
    const [crude, refined] = [unpack(surface.crude), unpack(surface.refined)];
    const [first, last] = extent(refined.years);
    const start = view.value === "change" && first < last ? first + 1 : first;
    const [years, ages] = [range(Math.max(start, period.from(refined.years)), last), refined.ages];
    const sides = sidesOf(view.value, crude, refined, surface.is_refined);
    const values = sides.map(([, at]) => ages.map((age) => years.map((year) => at(year, age))));

    const isLevel = view.value === "level";
    const shade = isLevel && measure === "deaths" ? (value) => (value ? Math.log10(value) : null) : (value) => value;
    const shades = values.map((side) => side.map((row) => row.map(shade)));
    const known = shades.flat(2).filter((value) => value !== null);
    const title = view.value === "ratio" ? "Excess of the crude rate" : VIEWS.change;
    const scale = isLevel ? levelScale(known, measure) : divergingScale(known, title);
    const weak = years.map((year) => [year, surface.quality[year]]).filter(([, rank]) => rank);

    const panels = sides.map(([unit], side) => ({
      unit,
      traces: [
        {
          type: "heatmap",
          x: years,
          y: ages,
          z: shades[side],
          customdata: values[side],
          zmin: scale.low,
          zmax: scale.high,
          colorscale: scale.colours.map((colour, index) => [index / (scale.colours.length - 1), colour]),
          showscale: false,
          hoverongaps: false,
          hovertemplate: `%{x}, ${inner} %{y}: %{customdata:${isLevel ? ".4~r}" : ".1f}%"}<extra></extra>`,
        },
      ],
      layout: {
        plot_bgcolor: "#d9dde0",
        shapes: weak.map(qualityStrip),
        xaxis: yearAxis("", years, { range: [years[0] - 0.5, last + 0.5] }),
        yaxis: axis(innerTitle, { showgrid: false, zeroline: false, ticks: "outside", tickcolor: GREY }),
      },
    }));
    const ranks = ascending(unique(weak.map(([, rank]) => rank)));
    const row = (year, age) => ({
      country: data.country,
      year,
      sex: sex.value,
      [inner]: age,
      [column]: sevenDigits(refined.at(year, age)),
      [`${column}_crude`]: sevenDigits(crude.at(year, age)),
      quality_of_year: QUALITIES[surface.quality[year] ?? 0],
    });
    return figure.show({
      panels,
      legend: [
        scaleKey(scale),
        ...ranks.map((rank) => key(`${capital(QUALITIES[rank])} years`, QUALITY_COLOURS[rank], "area")),
      ],
      note: known.length || isLevel ? "" : "There is nothing to draw: a change needs two years in a row.",
      rows: () =>
        refined.years.flatMap((year) => ages.map((age) => row(year, age))).filter((each) => each[column] !== null),
    });
  };
}

Figure.on("deaths-level", (figure) => surfaceFigure(figure, "deaths", ["level"]));
Figure.on("deaths-change", (figure) => surfaceFigure(figure, "deaths", ["change", "ratio"]));
for (const measure of ["births", "first_marriages", "divorces"]) {
  Figure.on(`${measure}-surface`, (figure) => surfaceFigure(figure, measure, Object.keys(VIEWS)));
}
