// Submitted against corrected counts.
"use strict";

const countKey = ({ measure, sex }) => `${measure} ${sex}`;
const countName = ({ measure, sex }) => capital(words(measure)) + { F: ", female", M: ", male", T: "" }[sex];
const countChoices = (records) => [...new Map(records.map((each) => [countKey(each), countName(each)]))];

/** Such as "by age and order (hfd)". A population's date is packed as 100 * month + day. */
function tableName({ source, breakdown, reference_date: date }) {
  const day = new Date(2000, Math.floor(date / 100) - 1, date % 100).toLocaleDateString("en-GB", { day: "numeric", month: "long" });
  const by = breakdown === "total" ? "official total" : `by ${words(breakdown).replaceAll("+", " and ")}`;
  return `${by}${date > 101 ? `, ${day}` : ""} (${source})`;
}

Figure.on("totals", (figure) => {
  const menu = figure.select("Measure", countChoices(data.totals.submitted), "births T", "deaths T");

  return () => {
    const tables = data.totals.submitted.filter((each) => countKey(each) === menu.value);
    const corrected = data.totals.corrected.find((each) => countKey(each) === menu.value);
    const years = [...tables, corrected].flatMap((each) => each?.x ?? []);
    const size = unique(years).length > (isNarrow() ? 30 : 100) ? 4 : 7;
    const marks = (table, number, y, format) => ({
      name: plain(tableName(table)),
      x: table.x,
      y,
      mode: "markers",
      marker: { color: markOf(number).colour, size, opacity: 0.8, symbol: table.x.map((_, index) => markOf(number).symbol + (table.partial?.[index] ? "-open" : "")) },
      hovertemplate: `<b>${plain(tableName(table))}</b><br>%{x}: ${format}<extra></extra>`,
    });
    const traces = tables.map((table, number) => ({ ...marks(table, number, table.value, "%{y:,.0f}"), meta: "submitted" }));
    const legend = tables.map((table, number) => key(`Submitted: ${tableName(table)}`, markOf(number).colour, markOf(number).sign));
    const layout = { xaxis: yearAxis("", years), yaxis: axis("") };
    if (corrected) {
      const gaps = (table) =>
        table.x.map((year, index) => (table.partial?.[index] ? null : percentAbove(table.value[index], corrected.value[corrected.x.indexOf(year)])));
      traces.push(...seriesTraces(corrected, "Corrected", INK, { faint: true }));
      traces.push(...tables.map((table, number) => ({ ...marks(table, number, gaps(table), "%{y:.2f}% against the corrected sum"), yaxis: "y2" })));
      legend.push(key("Corrected", INK));
      if (corrected.quality) legend.push(key("Corrected: estimated or imputed", INK, "dashed"));
      layout.yaxis.domain = [0.36, 1];
      layout.yaxis2 = axis("Gap", { domain: [0, 0.27], ticksuffix: "%", nticks: 5, autorangeoptions: { include: [-0.5, 0.5] } });
      layout.xaxis.anchor = "y2";
    }
    const rowsOf = (each, counts) => each.x.map((year, index) => ({ country: data.country, year, measure: each.measure, sex: each.sex, counts, value: each.value[index], partial: each.partial?.[index] ?? 0 }));
    return figure.show({
      panels: [{ unit: `${countName(tables[0])}, number`, traces, layout, height: corrected ? 440 : 340 }],
      legend,
      note: corrected ? "The lower panel shows how far each submitted sum lies from the corrected one." : "These counts have no corrected series by age.",
      rows: () => [...tables.flatMap((table) => rowsOf(table, tableName(table))), ...(corrected ? rowsOf(corrected, "corrected") : [])],
    });
  };
});

Figure.on("profile", (figure) => {
  const menu = figure.select("Measure", countChoices(data.profiles), "births T", "deaths T");
  const slider = figure.slider("Year");

  return () => {
    const profile = data.profiles.find((each) => countKey(each) === menu.value);
    const [submitted, corrected] = [unpack(profile.submitted), unpack(profile.corrected)];
    const year = slider.among(submitted.years);
    const table = profile.tables.find((each) => each.x.includes(year));
    const ages = ascending(unique([...submitted.ages, ...corrected.ages]));
    const along = (grid) => ages.map((age) => sevenDigits(grid.at(year, age)));
    const inner = profile.measure === "divorces" ? "duration" : "age";
    const hover = (name) => ({ name, x: ages, hovertemplate: `<b>${name}</b><br>${inner} %{x}: %{y:,.1~f}<extra></extra>` });
    const traces = [{ ...hover("Submitted"), type: "bar", y: along(submitted), width: 1, marker: { color: "#a9d3ee", line: { color: "#fff", width: 0.5 } } }];
    const legend = [key(`Submitted: ${tableName(table)}`, "#a9d3ee", "area")];
    if (corrected.years.includes(year)) {
      traces.push({ ...hover("Corrected"), y: along(corrected), mode: "lines+markers", line: { color: INK, width: 1.5 }, marker: { size: 3 } });
      legend.push(key(`Corrected: by completed ${inner}${profile.measure === "population" ? ", 1 January" : ""}`, INK));
    }
    const apart = profile.apart.filter((each) => each.x.includes(year)).map((each) => [each.label, each.value[each.x.indexOf(year)]]);
    const layout = { xaxis: axis(inner === "age" ? "Age" : "Years of marriage", { showgrid: false, zeroline: false }), yaxis: axis("", { rangemode: "tozero" }) };
    const row = (age, sent, made) => ({ country: data.country, year, measure: profile.measure, sex: profile.sex, [inner]: age, submitted: sent, corrected: made });
    return figure.show({
      panels: [{ unit: `${countName(profile)}, ${year}: number at each ${inner}`, traces, layout }],
      legend,
      note: apart.length ? `Submitted but not drawn: ${apart.map(([label, value]) => `${shown(value)} of ${inner} ${label}`).join("; ")}.` : "",
      rows: () => [...ages.map((age) => row(age, ...[submitted, corrected].map((grid) => sevenDigits(grid.at(year, age))))), ...apart.map(([label, value]) => row(label, value))],
    });
  };
});
