// The figures that a release revised.
"use strict";

Figure.on("moves", (figure) => {
  const nameOf = (code) => data.territories.find((each) => each.country === code)?.name ?? code;
  const menu = figure.select("Indicator", indicatorChoices(data.moves), "e0", "tfr");
  const before = (series, index) => series.old?.[index] ?? 0;
  const largest = (series) => Math.max(...series.value.map((value, index) => Math.abs(value - before(series, index))));
  // A revision of one sex, such as swapped columns put right, may not show in the two together.
  const offered = () => data.moves.filter((series) => series.indicator === menu.value);
  const sex = figure.select("Sex", [], offered().sort((a, b) => largest(b) - largest(a))[0].sex);

  return () => {
    const every = offered();
    sex.offer(sexChoices(every));
    const chosen = every.filter((series) => series.sex === sex.value);
    const traces = chosen.map((series, number) => ({
      name: plain(nameOf(series.country)),
      x: series.x,
      y: series.value.map((value, index) => value - before(series, index)),
      mode: "markers",
      marker: { color: markOf(number).colour, symbol: markOf(number).symbol, size: 8, opacity: 0.85 },
      text: series.x.map((year, index) => {
        const [old, now] = [before(series, index), series.value[index]];
        const move = `from ${shown(old)} to ${shown(now)} (${now > old ? "+" : ""}${shown(now - old)})`;
        return `<b>${plain(nameOf(series.country))}</b><br>${year}: ${move}`;
      }),
      hoverinfo: "text",
    }));
    const layout = { xaxis: yearAxis("", yearsOf(chosen)), yaxis: axis("", { rangemode: "tozero" }) };
    return figure.show({
      panels: [{ unit: `${unitOf(menu.value)}: revision`, traces, layout }],
      legend: chosen.map((series, number) => markKey(nameOf(series.country), number)),
      rows: () =>
        every.flatMap((series) =>
          series.x.map((year, index) => ({
            country: series.country,
            year,
            indicator: series.indicator,
            sex: series.sex,
            old: before(series, index),
            new: series.value[index],
          })),
        ),
    });
  };
});
