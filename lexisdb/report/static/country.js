// A country's indicators by year, cohort and month, and its pyramid.
"use strict";

/** Lists the findings on these measures under the chart, and returns a trace that marks their years. */
function findingsBeside(measures) {
  const found = [...document.querySelectorAll("#findings .finding")].filter(
    (each) => !each.dataset.measure || measures.includes(each.dataset.measure),
  );
  const beside = document.getElementById("beside");
  beside.hidden = !found.length;
  beside.querySelector("div").replaceChildren(...found.map((each) => each.cloneNode(true)));
  const byYear = new Map();
  for (const { dataset } of found.filter((each) => each.dataset.severity !== "notice")) {
    for (const year of dataset.years.split(" ").filter(Boolean).map(Number)) {
      byYear.set(year, [...(byYear.get(year) ?? []), plain(words(`${dataset.severity}: ${dataset.check}, ${dataset.measure}`))]);
    }
  }
  return byYear;
}

function bySex(allSeries, indicator) {
  const chosen = allSeries.filter((series) => series.indicator === indicator);
  return sexesOf(chosen).map((sex) => chosen.find((series) => series.sex === sex));
}

/** Both sexes together would only crowd the chart where they lie between women and men. */
const sexChoices = (chosen) =>
  chosen.length === 3 ? [["FM", "Women and men"], ["T", SEXES.T], ["F", SEXES.F], ["M", SEXES.M]] : [["FMT", "All"]];

function indicatorFigure(figure, kind) {
  const menu = figure.select("Indicator", indicatorChoices(data[kind]), ...(kind === "period" ? ["e0", "tfr"] : ["completed_fertility", "e0"]));
  const sexes = figure.select("Sex", []);
  return () => {
    const every = bySex(data[kind], menu.value);
    sexes.offer(sexChoices(every));
    const chosen = every.filter((series) => sexes.value.includes(series.sex));
    const years = chosen.flatMap((series) => series.x);
    const traces = chosen.flatMap((series) => seriesTraces(series, SEXES[series.sex], SEX_COLOURS[series.sex]));
    const legend = [...chosen.map((series) => key(SEXES[series.sex], SEX_COLOURS[series.sex])), ...standingKeys(standingsOf(chosen))];
    if (chosen.some((series) => series.std_error)) legend.push(key("95% interval", `${INK}2b`, "area"));
    const layout = { xaxis: yearAxis(kind === "cohort" ? cohortTitle(menu.value) : "", years), yaxis: axis("") };
    const found = kind === "period" ? [...findingsBeside(entryOf(menu.value).measures)] : [];
    const marked = found.filter(([year]) => year >= Math.min(...years) - 1 && year <= Math.max(...years) + 1);
    if (marked.length) {
      traces.push({
        meta: "findings",
        x: marked.map(([year]) => year),
        y: marked.map(() => 0),
        yaxis: "y2",
        mode: "markers",
        marker: { symbol: "triangle-up", size: 8, color: PALETTE[4] },
        text: marked.map(([year, lines]) => [`<b>${year}</b>`, ...lines].join("<br>")),
        hoverinfo: "text",
      });
      layout.yaxis.domain = [0.05, 1];
      layout.yaxis2 = { domain: [0, 0.04], visible: false, fixedrange: true };
      layout.xaxis.anchor = "y2";
      legend.push(key("Year with a finding", PALETTE[4], "▲"));
    }
    return figure.show({
      panels: [{ unit: unitOf(menu.value), traces, layout }],
      legend,
      note: entryOf(menu.value).definition,
      rows: () => every.flatMap((series) => seriesRows(series, kind)),
    });
  };
}

Figure.on("series", (figure) => indicatorFigure(figure, "period"));
Figure.on("cohort-series", (figure) => indicatorFigure(figure, "cohort"));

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
  return figure.show({
    panels: [{ unit: "Children per woman", traces: drawn.flatMap((each) => seriesTraces(...each)), layout }],
    legend: [...drawn.map(([, name, colour]) => key(name, colour)), ...standingKeys(standingsOf([rate, completed].filter(Boolean)))],
    rows: () => drawn.flatMap(([series]) => seriesRows(series, series === completed ? "cohort" : "period")),
  });
});

Figure.on("pyramid", (figure) => {
  const sides = data.pyramids.map((each) => ({ ...each, ...unpack(each.value) }));
  const years = ascending(unique(sides.flatMap((side) => side.years)));
  const widest = Math.max(...sides.flatMap((side) => side.years.map((year) => Math.max(...side.ages.map((age) => side.at(year, age))))), 1);
  const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(widest / 3))).find((each) => widest / each <= 3.5);
  const ticks = range(-3, 3).map((each) => each * step);
  const short = new Intl.NumberFormat("en", { notation: isNarrow() ? "compact" : "standard" });
  const slider = figure.slider("Year");
  const lastObserved = years.findLast((year) => sides.every((side) => (side.quality[year] ?? 0) < 2));

  return () => {
    const year = slider.among(years, lastObserved);
    const present = sides.filter((side) => side.years.includes(year)).sort((a, b) => b.sex.localeCompare(a.sex));
    const cells = (side) => side.ages.map((age) => [age, side.at(year, age)]).filter(([, value]) => value !== null);
    const traces = present.map((side) => ({
      type: "bar",
      orientation: "h",
      name: SEXES[side.sex],
      y: cells(side).map(([age]) => age),
      x: cells(side).map(([, value]) => (side.sex === "M" ? -value : value)),
      offset: 0,
      width: 1,
      marker: { color: SEX_COLOURS[side.sex], opacity: 0.85, line: { width: 0.4, color: "#fff" } },
      hovertext: cells(side).map(([age, value]) => {
        const who = age < 100 ? `${age}, born in ${year - age - 1}` : "100 and over";
        return `<b>${SEXES[side.sex]}</b> aged ${who}<br>${WHOLE.format(value)}`;
      }),
      hoverinfo: "text",
    }));
    const born = range(Math.ceil((year - 101) / 10), Math.floor((year - 1) / 10)).map((decade) => 10 * decade);
    const layout = {
      barmode: "overlay",
      xaxis: axis("People at each year of age", { range: [-1.04 * widest, 1.04 * widest], tickvals: ticks, ticktext: ticks.map((tick) => short.format(Math.abs(tick))) }),
      yaxis: axis("Age", { range: [0, 102], dtick: 10, fixedrange: true }),
      yaxis2: axis("Year of birth", { overlaying: "y", side: "right", range: [0, 102], tickvals: born.map((each) => year - each - 0.5), ticktext: born.map(String), showgrid: false, fixedrange: true }),
    };
    const weakest = Math.max(...present.map((side) => side.quality[year] ?? 0));
    const partial = present.some((side) => cells(side).length <= 100);
    return figure.show({
      // Plotly leaves out an axis that has no trace.
      panels: [{ unit: `Population on 1 January ${year}${weakest ? ` (${QUALITIES[weakest]})` : ""}`, traces: [...traces, { x: [null], y: [null], yaxis: "y2" }], layout }],
      legend: present.map((side) => key(SEXES[side.sex], SEX_COLOURS[side.sex], "area")),
      note: partial || (present.length < 2 && present[0].sex !== "T") ? "Only the sexes and ages drawn are known." : "",
      rows: () => present.flatMap((side) => cells(side).map(([age, value]) => ({ country: data.country, year, sex: side.sex, age, value: sevenDigits(value) }))),
    });
  };
});

/** Every month from a grid's first value to its last, with null in the gaps. */
function monthsOf(packed) {
  const grid = unpack(packed);
  const all = range(grid.years[0], grid.years.at(-1)).flatMap((year) => range(1, 12).map((month) => ({ year, month, value: sevenDigits(grid.at(year, month)) })));
  const known = (each) => each.value !== null;
  return all.slice(all.findIndex(known), all.findLastIndex(known) + 1);
}

Figure.on("monthly", (figure) => {
  const indicators = indicatorChoices(data.monthly).map(([name, label]) => [name, label, "Indicators"]);
  const counts = unique(data.months.map((each) => each.measure)).map((measure) => [`counts:${measure}`, capital(words(measure)), "Counts as submitted"]);
  const menu = figure.select("Series", [...indicators, ...counts], "tfr", "crude_birth_rate");
  const span = figure.select("Period", [["0", "All years"], ["30", "Last 30 years"], ["10", "Last 10 years"], ["3", "Last 3 years"]]);

  return () => {
    const measure = menu.value.split(":")[1];
    const chosen = measure ? data.months.filter((each) => each.measure === measure) : bySex(data.monthly, menu.value);
    const from = Number(span.value) && Math.max(...chosen.map((each) => each.value.years.at(-1))) - span.value + 1;
    const nameOf = (each) => (measure ? `${capital(words(measure))}${each.sex === "T" ? "" : `, ${each.sex}`} (${each.source})` : SEXES[each.sex]);
    const colourOf = (each, index) => (measure ? PALETTE[index % PALETTE.length] : SEX_COLOURS[each.sex]);
    const line = (packed, name, color, width) => {
      const months = monthsOf(packed).filter(({ year }) => year >= from);
      const x = months.map(({ year, month }) => `${year}-${String(month).padStart(2, "0")}-15`);
      const hovertemplate = `<b>${plain(name)}</b><br>%{x|%B %Y}: %{y:${measure ? ",.0f" : ",.4~r"}}<extra></extra>`;
      const mode = months.length <= 40 && width < 2 ? "lines+markers" : "lines";
      return { name: plain(name), x, y: months.map(({ value }) => value), mode, line: { color, width }, hovertemplate };
    };
    const lines = chosen.flatMap((each, index) => {
      const [name, colour] = [nameOf(each), colourOf(each, index)];
      if (measure) return [[each.value, name, colour, 1]];
      return [[each.value, `${name}, each month`, `${colour}66`, 1], [each.value_smoothed, `${name}, trend`, colour, 2]];
    });
    const layout = { xaxis: axis("", { type: "date", showgrid: false, showline: true, ticks: "outside", tickcolor: GREY }), yaxis: axis("") };
    return figure.show({
      panels: [{ unit: measure ? `${capital(words(measure))} in each month` : unitOf(menu.value), traces: lines.map((each) => line(...each)), layout }],
      legend: lines.map(([, name, colour]) => key(name, colour)),
      note: measure ? "The counts as submitted, with their seasons and the months' unequal lengths." : "Each month at an annual level, adjusted for the calendar and the season.",
      rows: () =>
        chosen.flatMap((each) => {
          const trend = unpack(each.value_smoothed);
          const what = measure ? { measure, source: each.source } : { indicator: each.indicator };
          return monthsOf(each.value)
            .filter(({ value }) => value !== null)
            .map(({ year, month, value }) => ({ country: data.country, year, month, ...what, sex: each.sex, value, ...(measure ? {} : { value_smoothed: sevenDigits(trend.at(year, month)) }) }));
        }),
    });
  };
});
