// A country's indicators by year and by cohort.
"use strict";

/** Lists the findings on these measures under the chart. Returns [year, hover text] for each year with a warning. */
function findingsBeside(measures) {
  const found = [...document.querySelectorAll("#findings .finding")].filter(
    (each) => !each.dataset.measure || measures.includes(each.dataset.measure),
  );
  const beside = document.getElementById("beside");
  beside.hidden = !found.length;
  beside.querySelector("div").replaceChildren(...found.map((each) => each.cloneNode(true)));
  const byYear = new Map();
  for (const { dataset } of found.filter((each) => each.dataset.severity !== "notice")) {
    const line = plain(words(`${dataset.severity}: ${[dataset.check, dataset.measure].filter(Boolean).join(", ")}`));
    for (const year of dataset.years.split(" ").filter(Boolean).map(Number)) {
      byYear.set(year, `${byYear.get(year) ?? `<b>${year}</b>`}<br>${line}`);
    }
  }
  return [...byYear];
}

/** Adds the caveats of these series to a list of [year, hover text]. */
function withCaveats(marked, allSeries) {
  const byYear = new Map(marked);
  for (const series of allSeries) {
    series.x.forEach((year, index) => {
      if (!series.caveats?.[index]) return;
      const line = plain(`${SEXES[series.sex]}, ${caveatWords(series.caveats[index])}`);
      byYear.set(year, `${byYear.get(year) ?? `<b>${year}</b>`}<br>${line}`);
    });
  }
  return [...byYear];
}

/** Adds a row of marks under a chart. */
function markFindings(marked, { traces, layout }, legend) {
  traces.push({
    meta: "findings",
    x: marked.map(([year]) => year),
    y: marked.map(() => 0),
    yaxis: "y2",
    mode: "markers",
    marker: { symbol: "triangle-up", size: 8, color: PALETTE[4] },
    text: marked.map(([, text]) => text),
    hoverinfo: "text",
  });
  layout.yaxis.domain = [0.05, 1];
  layout.yaxis2 = { domain: [0, 0.04], visible: false, fixedrange: true };
  layout.xaxis.anchor = "y2";
  legend.push(key("Finding or caveat", PALETTE[4], "▲"));
}

function indicatorFigure(figure, kind, ...preferred) {
  const menu = figure.select("Indicator", indicatorChoices(data[kind]), ...preferred);
  const sexes = figure.select("Sex", []);
  const period = figure.period();

  return () => {
    const every = bySex(data[kind], menu.value);
    // Both sexes together would only crowd the chart where they lie between women and men.
    sexes.offer(every.length === 3 ? [["FM", "Women and men"], ...sexChoices(every)] : [["FMT", "All"]]);
    const whole = every.filter((series) => sexes.value.includes(series.sex));
    const from = period.from(yearsOf(whole));
    const chosen = whole.map((series) => since(series, from));
    const panel = {
      unit: unitOf(menu.value),
      traces: chosen.flatMap((series) => seriesTraces(series, SEXES[series.sex], SEX_COLOURS[series.sex])),
      layout: { xaxis: yearAxis(kind === "cohort" ? cohortTitle(menu.value) : "", yearsOf(chosen)), yaxis: axis("") },
    };
    const legend = chosen.map((series) => key(SEXES[series.sex], SEX_COLOURS[series.sex]));
    legend.push(...standingKeys(standingsOf(chosen)));
    const hasError = (series) => series.x.some((_, index) => errorAt(series, index));
    if (chosen.some(hasError)) legend.push(key("95% interval", `${INK}2b`, "area"));

    const [first, last] = extent(yearsOf(chosen));
    const found = kind === "period" ? findingsBeside(entryOf(menu.value).measures) : [];
    const marked = withCaveats(found, chosen).filter(([year]) => year >= first - 1 && year <= last + 1);
    if (marked.length) markFindings(marked, panel, legend);
    const rows = () => every.flatMap((series) => seriesRows(series, kind));
    return figure.show({ panels: [panel], legend, note: entryOf(menu.value).definition, rows });
  };
}

Figure.on("series", (figure) => indicatorFigure(figure, "period", "e0", "tfr"));
Figure.on("cohort-series", (figure) => indicatorFigure(figure, "cohort", "e0", "completed_fertility"));

Figure.on("period-cohort", (figure) => () => {
  const [[rate], [adjusted]] = ["tfr", "tfr_tempo_adjusted"].map((name) => bySex(data.period, name));
  const [[completed], [meanAge]] = ["completed_fertility", "mean_age_birth"].map((name) => bySex(data.cohort, name));
  const at = completed.x.map((cohort) => cohort + (meanAge?.value[meanAge.x.indexOf(cohort)] ?? 30));
  const drawn = [
    [adjusted, "Tempo-adjusted rate", PALETTE[5], { intervals: false, faint: true }],
    [rate, "Total fertility rate, by year", PALETTE[0], {}],
    [completed, "Completed fertility, by cohort", PALETTE[1], { at }],
  ].filter(([series]) => series);
  const layout = { xaxis: yearAxis("", [...at, ...(rate?.x ?? [])]), yaxis: axis("") };
  const standings = standingsOf([rate, completed].filter(Boolean));
  return figure.show({
    panels: [{ unit: "Children per woman", traces: drawn.flatMap((each) => seriesTraces(...each)), layout }],
    legend: [...drawn.map(([, name, colour]) => key(name, colour)), ...standingKeys(standings)],
    rows: () => drawn.flatMap(([series]) => seriesRows(series, series === completed ? "cohort" : "period")),
  });
});
