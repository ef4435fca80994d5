// The front page: coverage.
"use strict";

Figure.on("coverage", (figure) => {
  const states = [...QUALITIES, "counts only"];
  const colours = [...QUALITY_COLOURS, "#cdd3d8"];
  const order = ["population", "births", "deaths", "marriages", "first_marriages", "divorces"];
  const all = data.flatMap(({ country, name, measures }) =>
    Object.entries(measures).map(([measure, years]) => ({ country, name, measure, years })),
  );
  const measures = order.filter((measure) => all.some((row) => row.measure === measure));
  const choices = measures.map((measure) => [measure, capital(words(measure))]);
  const menu = figure.select("Measure", [["", "All measures"], ...choices], all.length > 48 ? "births" : "");
  // A few long series should not squeeze all the others into a corner.
  const starts = ascending(all.map((row) => Number(Object.keys(row.years)[0])));
  const period = figure.period(String(PERIOD_STARTS.findLast((year) => year <= starts[starts.length >> 2]) ?? 0));

  return () => {
    const rows = all.filter((row) => !menu.value || row.measure === menu.value);
    // With all measures, each territory's name has a row of its own.
    const lines = rows.flatMap((row, index) => {
      const name = shortName(row.country, row.name);
      if (menu.value) return [{ label: plain(name), row }];
      const heading = rows[index - 1]?.country === row.country ? [] : [{ label: `<b>${plain(name)}</b>` }];
      return [...heading, { label: words(row.measure), row }];
    });
    const present = ascending(unique(rows.flatMap((row) => Object.keys(row.years).map(Number))));
    const years = present.length ? range(Math.max(present[0], period.from(present)), present.at(-1)) : [];
    const said = (row, year) => `<b>${plain(row.name)}</b><br>${words(row.measure)}, ${year}: ${states[row.years[year]]}`;
    const z = lines.map(({ row }) => years.map((year) => row?.years[year] ?? null));
    const trace = {
      type: "heatmap",
      x: years,
      y: lines.map((_, index) => index),
      z,
      text: lines.map(({ row }) => years.map((year) => (row ? said(row, year) : ""))),
      hoverinfo: "text",
      hoverongaps: false,
      zmin: -0.5,
      zmax: states.length - 0.5,
      colorscale: colours.flatMap((colour, rank) => [rank, rank + 1].map((end) => [end / colours.length, colour])),
      showscale: false,
      xgap: years.length <= 60 && !isNarrow() ? 1 : 0,
      ygap: 3,
    };
    const labels = { tickvals: trace.y, ticktext: lines.map((line) => line.label), ticklabelstandoff: 6, ticks: "" };
    const downwards = [lines.length - 0.3, -0.7];
    const layout = {
      xaxis: yearAxis("", years, { showgrid: true, mirror: "allticks", side: "top" }),
      yaxis: axis("", { ...labels, range: downwards, showgrid: false, zeroline: false, fixedrange: true }),
    };
    const used = new Set(z.flat());
    return figure.show({
      panels: [{ unit: "Quality of each year", traces: [trace], layout, height: 50 + 17 * lines.length }],
      legend: states.flatMap((state, rank) => (used.has(rank) ? [key(capital(state), colours[rank], "area")] : [])),
      rows: () =>
        rows.flatMap(({ years, ...row }) =>
          Object.entries(years).map(([year, rank]) => ({ ...row, year: Number(year), quality: states[rank] })),
        ),
    });
  };
});
