// Monthly indicators, and the counts by month as they were submitted.
"use strict";

/** Every month from a grid's first value to its last, with null in the gaps. */
function monthsOf(packed) {
  const grid = unpack(packed);
  const all = range(...extent(grid.years)).flatMap((year) =>
    range(1, 12).map((month) => ({ year, month, value: sevenDigits(grid.at(year, month)) })),
  );
  const known = (each) => each.value !== null;
  return all.slice(all.findIndex(known), all.findLastIndex(known) + 1);
}

function monthlyTrace({ packed, name, colour, width }, from, format) {
  const months = monthsOf(packed).filter(({ year }) => year >= from);
  const alone = (index) => (months[index - 1]?.value ?? months[index + 1]?.value ?? null) === null;
  const dotted = months.length <= 72 && width < 2;
  return {
    name: plain(name),
    x: months.map(({ year, month }) => `${year}-${String(month).padStart(2, "0")}-15`),
    y: months.map(({ value }) => value),
    ...(dotted || months.some(({ value }, index) => value !== null && alone(index))
      ? { mode: "lines+markers", marker: { size: dotted ? 5 : 2 } }
      : { mode: "lines" }),
    line: { color: colour, width },
    hovertemplate: `<b>${plain(name)}</b><br>%{x|%B %Y}: %{y:${format}}<extra></extra>`,
  };
}

function monthlyCounts(measure) {
  const chosen = data.months.filter((each) => each.measure === measure);
  return {
    chosen,
    lines: chosen.map((each, index) => {
      const name = `${countName(each)} (${each.source})`;
      return { packed: each.value, name, colour: markOf(index).colour, width: 1 };
    }),
    unit: `${capital(words(measure))} in each month`,
    note: "The counts as submitted, with their seasons and the months' unequal lengths.",
    format: ",.0f",
  };
}

function monthlyIndicator(indicator) {
  const every = bySex(data.monthly, indicator);
  return {
    chosen: every,
    lines: every
      .filter(({ sex }) => sex !== "T" || every.length < 3)
      .flatMap(({ sex, value, value_smoothed: trend }) => [
        { packed: value, name: `${SEXES[sex]}, each month`, colour: `${SEX_COLOURS[sex]}55`, width: 1 },
        { packed: trend, name: `${SEXES[sex]}, trend`, colour: SEX_COLOURS[sex], width: 2 },
      ]),
    unit: unitOf(indicator),
    note: "Each month at an annual level, adjusted for the calendar and the season. The latest months may be revised.",
    format: ",.4~r",
  };
}

function monthlyRows({ value, value_smoothed: smoothed, caveats, ...what }) {
  const trend = unpack(smoothed);
  return monthsOf(value)
    .filter((month) => month.value !== null)
    .map((month) => ({
      country: data.country,
      ...what,
      ...month,
      ...(smoothed && { value_smoothed: sevenDigits(trend.at(month.year, month.month)) }),
      ...(caveats && { caveats: caveats[month.year] }),
    }));
}

Figure.on("monthly", (figure) => {
  const measures = unique(data.months.map((each) => each.measure));
  const choices = [
    ...indicatorChoices(data.monthly).map(([name, label]) => [name, label, "Indicators"]),
    ...measures.map((measure) => [`counts:${measure}`, capital(words(measure)), "Counts as submitted"]),
  ];
  const menu = figure.select("Series", choices, "tfr", "crude_birth_rate");
  const period = figure.period();

  return () => {
    const measure = menu.value.split(":")[1];
    const { chosen, lines, unit, note, format } = measure ? monthlyCounts(measure) : monthlyIndicator(menu.value);
    const from = period.from(chosen.flatMap((each) => each.value.years));
    const dates = { type: "date", showgrid: false, showline: true, ticks: "outside", tickcolor: GREY };
    const traces = lines.map((line) => monthlyTrace(line, from, format));
    return figure.show({
      panels: [{ unit, traces, layout: { xaxis: axis("", dates), yaxis: axis("") } }],
      legend: lines.map(({ name, colour }) => key(name, colour)),
      note,
      rows: () => chosen.flatMap(monthlyRows),
    });
  };
});
