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

const percentAbove = (value, base) => (value === null || !base ? null : 100 * (value / base - 1));
const signed = (value) => `${value > 0 ? "+" : value < 0 ? "−" : ""}${shown(Math.abs(value))}%`;

/** A scale about zero that spans most cells, so that a war or a tiny count does not wash out the rest. */
function divergingScale(values, title) {
  const sizes = Float64Array.from(values, Math.abs).sort();
  const usual = sizes[Math.floor(0.85 * sizes.length)] ?? 0;
  const limit = [1, 2, 5, 10, 20, 30, 50].find((each) => each >= usual) ?? 100;
  const ticks = [-1, -0.5, 0, 0.5, 1].map((each) => [each * limit, `${{ "-1": "≤ ", 1: "≥ " }[each] ?? ""}${signed(each * limit)}`]);
  return { title, colours: DIVERGING, low: -limit, high: limit, ticks };
}

function levelScale(values, measure) {
  const [colours, title] = [RISING, RATE_UNITS[measure] ?? "Rate"];
  if (measure === "deaths") {
    const low = Math.max(-5, Math.floor(values.reduce((a, b) => Math.min(a, b), -1)));
    return { title, colours, low, high: 0, ticks: range(low, 0).map((power) => [power, shown(10 ** power)]) };
  }
  const greatest = values.reduce((a, b) => Math.max(a, b), 1e-6);
  const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(greatest / 5))).find((each) => greatest / each <= 5);
  const ticks = range(0, Math.floor(greatest / step)).map((each) => [each * step, shown(each * step)]);
  return { title, colours, low: 0, high: greatest, ticks };
}

function scaleKey({ title, colours, low, high, ticks }) {
  const ramp = element("div", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${colours.join(", ")})`;
  const labels = ticks.map(([value, label]) => element("span", { style: `left: ${(100 * (value - low)) / (high - low)}%` }, label));
  return element("li", { className: "scale" }, title, ramp, element("div", { className: "ticks" }, ...labels));
}

function surfaceFigure(figure, measure, views) {
  const surfaces = data.surfaces[measure];
  const sex = figure.select("Sex", sexesOf(surfaces).map((each) => [each, SEXES[each]]), measure === "deaths" ? "T" : "F");
  const offered = views.filter((each) => each !== "ratio" || !data.crude);
  const view = figure.select("Show", offered.map((each) => [each, VIEWS[each]]));
  const ageName = measure === "divorces" ? "Years of marriage" : "Age";

  return () => {
    const surface = surfaces.find((each) => each.sex === sex.value);
    const [crude, refined] = [unpack(surface.crude), unpack(surface.refined)];
    const [first, last] = [refined.years[0], refined.years.at(-1)];
    const [years, ages] = [range(view.value === "change" && first < last ? first + 1 : first, last), refined.ages];
    const isLevel = view.value === "level";
    const valueOf = (grid) => (isLevel ? grid.at : (year, age) => percentAbove(grid.at(year, age), grid.at(year - 1, age)));
    const sides =
      view.value === "ratio"
        ? [["Crude against refined", (year, age) => percentAbove(crude.at(year, age), refined.at(year, age))]]
        : [["Crude", valueOf(crude)], [data.crude ? "As published" : "Refined", valueOf(refined)]];
    const values = sides.map(([, at]) => ages.map((age) => years.map((year) => at(year, age))));
    const logarithmic = isLevel && measure === "deaths";
    const drawn = logarithmic ? values.map((side) => side.map((row) => row.map((value) => (value ? Math.log10(value) : null)))) : values;
    const known = drawn.flat(2).filter((value) => value !== null);
    const scale = isLevel ? levelScale(known, measure) : divergingScale(known, view.value === "ratio" ? "Excess of the crude rate" : VIEWS.change);

    const weak = Object.entries(surface.quality).map(([year, rank]) => [Number(year), rank]).filter(([year]) => year >= years[0]);
    const shapes = weak.map(([year, rank]) => ({ type: "rect", x0: year - 0.5, x1: year + 0.5, yref: "paper", y0: 1.006, y1: 1.022, fillcolor: QUALITY_COLOURS[rank], line: { width: 0 } }));
    const panels = sides.map(([unit], side) => ({
      unit,
      traces: [
        {
          type: "heatmap",
          x: years,
          y: ages,
          z: drawn[side],
          customdata: values[side],
          zmin: scale.low,
          zmax: scale.high,
          colorscale: scale.colours.map((colour, index) => [index / (scale.colours.length - 1), colour]),
          showscale: false,
          hoverongaps: false,
          hovertemplate: `%{x}, ${measure === "divorces" ? "duration" : "age"} %{y}: %{customdata:${isLevel ? ".4~r}" : ".1f}%"}<extra></extra>`,
        },
      ],
      layout: { plot_bgcolor: "#d9dde0", shapes, xaxis: yearAxis("", years), yaxis: axis(ageName, { showgrid: false, zeroline: false, ticks: "outside", tickcolor: GREY }) },
    }));
    const [inner, outer] = measure === "deaths" ? ["qx", "qx_crude"] : ["rate", "rate_crude"];
    return figure.show({
      panels,
      legend: [scaleKey(scale), ...ascending(unique(weak.map(([, rank]) => rank))).map((rank) => key(`${capital(QUALITIES[rank])} years`, QUALITY_COLOURS[rank], "area"))],
      note: known.length ? "" : "There is nothing to draw: a change needs two years in a row.",
      rows: () =>
        refined.years.flatMap((year) =>
          ages
            .filter((age) => refined.at(year, age) !== null)
            .map((age) => ({
              country: data.country,
              year,
              sex: sex.value,
              [measure === "divorces" ? "duration" : "age"]: age,
              [inner]: sevenDigits(refined.at(year, age)),
              [outer]: sevenDigits(crude.at(year, age)),
            })),
        ),
    });
  };
}

Figure.on("deaths-level", (figure) => surfaceFigure(figure, "deaths", ["level"]));
Figure.on("deaths-change", (figure) => surfaceFigure(figure, "deaths", ["change", "ratio"]));
for (const measure of ["births", "first_marriages", "divorces"]) {
  Figure.on(`${measure}-surface`, (figure) => surfaceFigure(figure, measure, Object.keys(VIEWS)));
}
