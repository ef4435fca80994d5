// One indicator across territories.
"use strict";

// Each indicator's script adds its series here.
const comparisons = new Map();
const names = new Map(data.territories.map((each) => [each.country, each.name]));
const boxes = [...document.querySelectorAll("#territories input")];
const asked = new URLSearchParams(location.hash.slice(1));
// A territory keeps its colour while others are ticked and unticked.
const colours = new Map();
// What both figures draw: the indicator's file, its series of the chosen sex, and their unit.
let choice;

function loaded(file) {
  file.loading ??= new Promise((resolve, reject) => {
    const onload = () => resolve(comparisons.get(file.key));
    const onerror = () => {
      file.loading = undefined;
      reject(new Error(`${file.url.split("?")[0]} could not be loaded. Reload the page, or write the report again.`));
    };
    document.head.append(element("script", { src: file.url, onload, onerror }));
  });
  return file.loading;
}

function colourTicked(present) {
  const ticked = choice ? boxes.filter((box) => box.checked).map((box) => box.value) : asked.getAll("country");
  const start = choice || asked.has("indicator") ? [] : present.slice(0, PALETTE.length - 1);
  for (const box of boxes) {
    box.checked = [...ticked, ...start].includes(box.value);
    box.parentElement.hidden = !present.includes(box.value);
    if (!box.checked) colours.delete(box.value);
  }
  for (const box of boxes.filter((each) => each.checked && !colours.has(each.value))) {
    const uses = PALETTE.map((colour) => [...colours.values()].filter((each) => each === colour).length);
    colours.set(box.value, PALETTE[uses.indexOf(Math.min(...uses))]);
  }
}

function namedRows(series) {
  const named = { country: series.country, name: names.get(series.country) };
  return seriesRows(series, choice.file.kind).map((row) => ({ ...named, ...row }));
}

function showOverTime(figure, from) {
  const { file, all, unit } = choice;
  const drawn = all.map((series) => since(series, from)).filter(({ x }) => x.length);
  const [chosen, others] = [true, false].map((ticked) => drawn.filter(({ country }) => colours.has(country) === ticked));
  const traces = [...others, ...chosen].flatMap((series) => {
    const colour = colours.get(series.country);
    return seriesTraces(series, names.get(series.country), colour ?? "#c3cad0", { intervals: false, faint: !colour });
  });
  const title = file.kind === "cohort" ? cohortTitle(file.indicator) : "";
  const layout = { xaxis: yearAxis(title, yearsOf(drawn)), yaxis: axis("") };
  const legend = chosen.map(({ country }) => key(names.get(country), colours.get(country)));
  return figure.show({
    panels: [{ unit, traces, layout, height: isNarrow() ? 340 : 460 }],
    legend: [...legend, ...standingKeys(standingsOf(chosen))],
    note: entryOf(file.indicator).definition,
    rows: () => all.flatMap(namedRows),
  });
}

const comparison = Figure.on("comparison", (figure) => {
  const choicesOf = (kind) => indicatorChoices(data.files.filter((file) => file.kind === kind));
  const byCohort = choicesOf("cohort").map(([name, label]) => [`cohort:${name}`, `${label}, by cohort`, "Cohorts"]);
  const menu = figure.select("Indicator", [...choicesOf("period"), ...byCohort], asked.get("indicator"), "e0", "tfr");
  const sex = figure.select("Sex", [], asked.get("sex"), "T");
  const period = figure.period(asked.get("since") ?? "0");
  for (const box of boxes) box.addEventListener("change", () => figure.redraw());

  return async () => {
    const file = data.files.find((each) => each.key === menu.value);
    // The chart of the last indicator must not stay under the name of this one.
    const every = await loaded(file).catch((error) => {
      figure.show({ panels: [], note: error.message, rows: () => [] });
      throw error;
    });
    if (file.key !== menu.value) return;
    sex.offer(sexChoices(every));
    const all = every.filter((series) => series.sex === sex.value);
    colourTicked(all.map((series) => series.country));
    const from = period.from(yearsOf(all));
    const state = new URLSearchParams({ indicator: file.key, sex: sex.value, since: from });
    for (const code of colours.keys()) state.append("country", code);
    history.replaceState(null, "", `#${state}`);
    const whose = sex.value === "T" ? "" : ` (${SEXES[sex.value].toLowerCase()})`;
    choice = { file, all, unit: unitOf(file.indicator) + whose };
    if (ranking.seen) ranking.redraw();
    await showOverTime(figure, from);
  };
});

const ranking = Figure.on("ranking", (figure) => {
  const slider = figure.slider("Year");

  return async () => {
    if (!choice) await comparison.wake();
    if (!choice) return;
    const { file, all, unit } = choice;
    const years = ascending(yearsOf(all));
    const having = (year) => all.filter((series) => series.x.includes(year));
    const most = Math.max(...years.map((year) => having(year).length));
    const year = slider.among(years, years.findLast((each) => having(each).length >= 0.8 * most));
    // Each of these series starts with the chosen year.
    const ranked = having(year).map((series) => since(series, year)).sort((a, b) => a.value[0] - b.value[0]);
    const standings = ranked.map((series) => standingAt(series, 0));
    const margins = ranked.map((series) => Z_95 * (errorAt(series, 0) ?? NaN));
    const trace = {
      x: ranked.map((series) => series.value[0]),
      y: ranked.map((_, rank) => rank),
      mode: "markers",
      marker: {
        size: 9,
        color: ranked.map(({ country }) => colours.get(country) ?? "#77828b"),
        symbol: standings.map((each) => STANDINGS[each].symbol),
      },
      error_x: { array: margins, color: "#77828b", thickness: 1, width: 0 },
      text: ranked.map((series) => `<b>${plain(names.get(series.country))}</b><br>${plain(describe(series, 0))}`),
      hoverinfo: "text",
    };
    const ticktext = ranked.map(
      ({ country, caveats }) => plain(shortName(country, names.get(country))) + (caveats?.[0] ? " ▲" : ""),
    );
    const places = { tickvals: trace.y, ticktext, range: [-0.7, ranked.length - 0.3], fixedrange: true };
    const layout = { xaxis: axis(entryOf(file.indicator).unit), yaxis: axis("", { ...places, zeroline: false }) };
    const [column, when] = file.kind === "cohort" ? ["cohort", `cohort of ${year}`] : ["year", year];
    await figure.show({
      panels: [{ unit: `${unit}, ${when}`, traces: [trace], layout, height: 70 + (most > 15 ? 19 : 28) * most }],
      legend: [
        ...(standings.includes(0) ? [key("Observed", INK, "●")] : []),
        ...standingKeys(standings),
        ...(ranked.some(({ caveats }) => caveats?.[0]) ? [key("Caveat", INK, "▲")] : []),
      ],
      rows: () => all.flatMap(namedRows).filter((row) => row[column] === year),
    });
  };
});
