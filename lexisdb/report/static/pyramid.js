// The population by sex and age, one year at a time.
"use strict";

/** Men to the left. `cells` are [age, people]. */
function pyramidBars({ sex, cells }, year) {
  const who = (age) => (age < 100 ? `${age}, born in ${year - age - 1}` : "100 and over");
  return {
    type: "bar",
    orientation: "h",
    name: SEXES[sex],
    y: cells.map(([age]) => age),
    x: cells.map(([, people]) => (sex === "M" ? -people : people)),
    offset: 0,
    width: 1,
    marker: { color: SEX_COLOURS[sex], opacity: 0.85, line: { width: 0.4, color: "#fff" } },
    hovertext: cells.map(([age, people]) => `<b>${SEXES[sex]}</b> aged ${who(age)}<br>${WHOLE.format(people)}`),
    hoverinfo: "text",
  };
}

function pyramidLayout(year, widest, hasMen, hasOthers) {
  const ticks = range(-5, 5).map((each) => each * roundStep(widest, isNarrow() ? 3.5 : 5.5));
  const short = new Intl.NumberFormat("en", { notation: isNarrow() ? "compact" : "standard" });
  const born = range(Math.ceil((year - 100) / 10), Math.floor((year - 1) / 10)).map((decade) => 10 * decade);
  const ages = () => ({ range: [0, 102], fixedrange: true });
  return {
    barmode: "overlay",
    xaxis: axis("People at each year of age", {
      range: [hasMen ? -1.04 * widest : 0, hasOthers ? 1.04 * widest : 0],
      tickvals: ticks,
      ticktext: ticks.map((tick) => short.format(Math.abs(tick))),
    }),
    yaxis: axis("Age", { ...ages(), dtick: 10 }),
    yaxis2: axis("Year of birth", {
      ...ages(),
      overlaying: "y",
      side: "right",
      tickvals: born.map((cohort) => year - cohort - 0.5),
      ticktext: born.map(String),
      showgrid: false,
    }),
  };
}

Figure.on("pyramid", (figure) => {
  const sides = data.pyramids.map((each) => ({ ...each, ...unpack(each.value) }));
  const years = ascending(unique(sides.flatMap((side) => side.years)));
  const cellsOf = (side, year) => side.ages.map((age) => [age, side.at(year, age)]).filter(([, each]) => each !== null);
  const largest = (side) => side.years.map((year) => Math.max(...cellsOf(side, year).map(([, people]) => people)));
  const widest = Math.max(...sides.flatMap(largest), 1);
  const weakest = (year) => Math.max(...sides.map((side) => side.quality[year] ?? 0));
  const slider = figure.slider("Year");

  return () => {
    const year = slider.among(years, years.findLast((each) => weakest(each) < QUALITIES.indexOf("imputed")));
    const present = sides
      .map((side) => ({ sex: side.sex, cells: cellsOf(side, year), quality: QUALITIES[side.quality[year] ?? 0] }))
      .filter(({ cells }) => cells.length)
      .reverse();
    const whole = present.every(({ cells }) => cells.length > 100) && (present.length > 1 || present[0].sex === "T");
    const panel = {
      unit: `Population on 1 January ${year}${weakest(year) ? ` (${QUALITIES[weakest(year)]})` : ""}`,
      // Plotly leaves out an axis that has no trace.
      traces: [...present.map((side) => pyramidBars(side, year)), { x: [null], y: [null], yaxis: "y2" }],
      layout: pyramidLayout(year, widest, sexesOf(sides).includes("M"), sides.some((side) => side.sex !== "M")),
    };
    const rowsOf = ({ sex, cells }) =>
      cells.map(([age, people]) => ({ country: data.country, year, sex, age, value: sevenDigits(people) }));
    return figure.show({
      panels: [panel],
      legend: present.map(({ sex }) => key(SEXES[sex], SEX_COLOURS[sex], "area")),
      note: whole ? "" : "Only the sexes and ages drawn are known.",
      rows: () => present.flatMap((side) => rowsOf(side).map((row) => ({ ...row, quality_of_year: side.quality }))),
    });
  };
});
