// One indicator across territories.
"use strict";

// Each indicator's script adds its series here.
const comparisons = new Map();

function loaded(file) {
  file.loading ??= new Promise((resolve, reject) => {
    const onerror = () => reject(new Error(`${file.url} is missing: write the report again.`));
    document.head.append(element("script", { src: file.url, onload: () => resolve(comparisons.get(file.key)), onerror }));
  });
  return file.loading;
}

const names = new Map(data.territories.map((each) => [each.country, each.name]));
const boxes = [...document.querySelectorAll("#territories input")];
const asked = new URLSearchParams(location.hash.slice(1));
// A territory keeps its colour while others are ticked and unticked.
const colours = new Map();
let choice;

function colourTicked() {
  for (const box of boxes) if (!box.checked) colours.delete(box.value);
  for (const box of boxes.filter((each) => each.checked && !colours.has(each.value))) {
    const uses = PALETTE.map((colour) => [...colours.values()].filter((each) => each === colour).length);
    colours.set(box.value, PALETTE[uses.indexOf(Math.min(...uses))]);
  }
}

const comparison = Figure.on("comparison", (figure) => {
  const choicesOf = (kind) => indicatorChoices(data.files.filter((file) => file.kind === kind));
  const choices = [...choicesOf("period"), ...choicesOf("cohort").map(([name, label]) => [`cohort:${name}`, `${label}, by cohort`, "Cohorts"])];
  const menu = figure.select("Indicator", choices, asked.get("indicator"), "e0", "tfr");
  const sex = figure.select("Sex", [], asked.get("sex"), "T");
  let first = true;
  for (const box of boxes) box.addEventListener("change", () => figure.redraw());

  return async () => {
    const file = data.files.find((each) => each.key === menu.value);
    const every = await loaded(file);
    if (file.key !== menu.value) return;
    sex.offer(sexesOf(every).map((each) => [each, SEXES[each]]));
    const all = every.filter((series) => series.sex === sex.value);
    const present = all.map((series) => series.country);
    const ticked = asked.has("indicator") ? asked.getAll("country") : present.slice(0, PALETTE.length - 1);
    for (const box of boxes) {
      if (first) box.checked = ticked.includes(box.value);
      box.disabled = !present.includes(box.value);
    }
    first = false;
    colourTicked();
    const state = [["indicator", file.key], ["sex", sex.value], ...[...colours.keys()].map((code) => ["country", code])];
    history.replaceState(null, "", `#${new URLSearchParams(state)}`);
    choice = { file, all, unit: `${unitOf(file.indicator)}${sex.value === "T" ? "" : ` (${SEXES[sex.value].toLowerCase()})`}` };
    if (ranking.seen) ranking.redraw();

    const [chosen, others] = [true, false].map((wanted) => all.filter((series) => colours.has(series.country) === wanted));
    const traces = [
      ...others.flatMap((series) => seriesTraces(series, names.get(series.country), "#cdd3d8", { intervals: false, faint: true })),
      ...chosen.flatMap((series) => seriesTraces(series, names.get(series.country), colours.get(series.country), { intervals: false })),
    ];
    const years = all.flatMap((series) => series.x);
    const layout = { xaxis: yearAxis(file.kind === "cohort" ? cohortTitle(file.indicator) : "", years), yaxis: axis("") };
    await figure.show({
      panels: [{ unit: choice.unit, traces, layout, height: isNarrow() ? 340 : 460 }],
      legend: [...chosen.map((series) => key(names.get(series.country), colours.get(series.country))), ...standingKeys(standingsOf(chosen))],
      note: entryOf(file.indicator).definition,
      rows: () => all.flatMap(namedRows),
    });
  };
});

const namedRows = (series) => seriesRows(series, choice.file.kind).map((row) => ({ country: row.country, name: names.get(row.country), ...row }));

const ranking = Figure.on("ranking", (figure) => {
  const slider = figure.slider("Year");
  return async () => {
    if (!choice) await comparison.wake();
    const { file, all, unit } = choice;
    const years = ascending(unique(all.flatMap((series) => series.x)));
    const having = (year) => all.filter((series) => series.x.includes(year));
    const most = Math.max(...years.map((year) => having(year).length));
    const year = slider.among(years, years.findLast((each) => having(each).length >= 0.8 * most));
    const points = having(year)
      .map((series) => ({ series, index: series.x.indexOf(year), name: names.get(series.country) }))
      .sort((a, b) => a.series.value[a.index] - b.series.value[b.index]);
    const standings = points.map(({ series, index }) => standingAt(series, index));
    const trace = {
      x: points.map(({ series, index }) => series.value[index]),
      y: points.map((_, rank) => rank),
      mode: "markers",
      marker: { size: 9, color: points.map(({ series }) => colours.get(series.country) ?? "#8a949c"), symbol: standings.map((each) => STANDINGS[each].symbol) },
      error_x: { array: points.map(({ series, index }) => Z_95 * (series.std_error?.[index] ?? NaN)), color: "#8a949c", thickness: 1, width: 0 },
      text: points.map(({ series, index, name }) => `<b>${plain(name)}</b><br>${plain(describe(series, index))}`),
      hoverinfo: "text",
    };
    const ticktext = points.map(({ series, name }) => plain(name.length > (isNarrow() ? 16 : 42) ? series.country : name));
    const layout = { xaxis: axis(entryOf(file.indicator).unit), yaxis: axis("", { tickvals: trace.y, ticktext, range: [-0.7, points.length - 0.3], zeroline: false, fixedrange: true }) };
    const when = file.kind === "cohort" ? "cohort" : "year";
    await figure.show({
      panels: [{ unit: `${unit}, ${when === "cohort" ? "cohort of " : ""}${year}`, traces: [trace], layout, height: 70 + (most > 15 ? 19 : 28) * most }],
      legend: [key("Observed", INK, "●"), ...standingKeys(standings)],
      rows: () => all.flatMap(namedRows).filter((row) => row[when] === year),
    });
  };
});
