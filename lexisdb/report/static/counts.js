// Submitted against corrected counts.
"use strict";

const SUBMITTED_BARS = "#a9d3ee";

const countKey = ({ measure, sex }) => `${measure} ${sex}`;
const countChoices = (records) => [...new Map(records.map((each) => [countKey(each), countName(each)]))];

/** Such as "by age and order (hfd)". A population's date is packed as 100 * month + day. */
function tableName({ source, breakdown, reference_date: date }) {
  const day = new Date(2000, Math.floor(date / 100) - 1, date % 100);
  const when = date > 101 ? `, ${day.toLocaleDateString("en-GB", { day: "numeric", month: "long" })}` : "";
  const by = breakdown === "total" ? "official total" : `by ${words(breakdown).replaceAll("+", " and ")}`;
  return `${by}${when} (${source})`;
}

function tableMarks(table, number, size, y, format) {
  const { colour, symbol } = markOf(number);
  const symbols = table.x.map((_, index) => (table.partial?.[index] ? `${symbol}-open` : symbol));
  return {
    name: plain(tableName(table)),
    x: table.x,
    y,
    mode: "markers",
    marker: { color: colour, size, opacity: 0.8, symbol: symbols },
    hovertemplate: `<b>${plain(tableName(table))}</b><br>%{x}: ${format}<extra></extra>`,
  };
}

/** Adds the corrected line, and a lower panel of each whole table's gap to it. */
function addCorrected(corrected, tables, size, { traces, layout }, legend) {
  const gap = (table, index) => {
    const base = corrected.value[corrected.x.indexOf(table.x[index])];
    return table.partial?.[index] ? null : percentAbove(table.value[index], base);
  };
  traces.push(...seriesTraces(corrected, "Corrected", INK, { faint: true }));
  tables.forEach((table, number) => {
    const gaps = table.x.map((_, index) => gap(table, index));
    traces.push({ ...tableMarks(table, number, size, gaps, "%{y:.2f}% against the corrected sum"), yaxis: "y2" });
  });
  legend.push(key("Corrected", INK));
  if (corrected.quality?.some(Boolean)) legend.push(key("Corrected: estimated or imputed", INK, "dashed"));
  const least = { autorangeoptions: { include: [-0.5, 0.5] } };
  layout.yaxis.domain = [0.36, 1];
  layout.yaxis2 = axis("Gap", { domain: [0, 0.27], ticksuffix: "%", nticks: 5, ...least });
  layout.xaxis.anchor = "y2";
}

function totalRows(series) {
  return series.x.map((year, index) => ({
    country: data.country,
    year,
    measure: series.measure,
    sex: series.sex,
    counts: series.source ? tableName(series) : "corrected",
    value: series.value[index],
    partial: series.partial?.[index] ?? 0,
  }));
}

Figure.on("totals", (figure) => {
  const menu = figure.select("Measure", countChoices(data.totals.submitted), "births T", "deaths T");
  const period = figure.period();

  return () => {
    const chosen = (each) => countKey(each) === menu.value;
    const every = [...data.totals.submitted, ...data.totals.corrected].filter(chosen);
    const from = period.from(yearsOf(every));
    const inPeriod = (records) => records.filter(chosen).map((each) => since(each, from)).filter(({ x }) => x.length);
    const [tables, [corrected]] = [inPeriod(data.totals.submitted), inPeriod(data.totals.corrected)];
    const years = yearsOf(inPeriod(every));
    const size = years.length > (isNarrow() ? 30 : 100) ? 4 : 7;
    const panel = {
      unit: `${countName(every[0])}, number`,
      traces: tables.map((table, number) => tableMarks(table, number, size, table.value, "%{y:,.0f}")),
      layout: { xaxis: yearAxis("", years), yaxis: axis("") },
      height: corrected ? 440 : 340,
    };
    const legend = tables.map((table, number) => markKey(`Submitted: ${tableName(table)}`, number));
    if (corrected) addCorrected(corrected, tables, size, panel, legend);
    const note = corrected
      ? "The line is the sum of the corrected counts by age; the lower panel shows each submitted sum's gap to it."
      : "These counts have no corrected series by age.";
    return figure.show({ panels: [panel], legend, note, rows: () => every.flatMap(totalRows) });
  };
});

Figure.on("profile", (figure) => {
  const menu = figure.select("Measure", countChoices(data.profiles), "births T", "deaths T");
  const slider = figure.slider("Year");

  return () => {
    const profile = data.profiles.find((each) => countKey(each) === menu.value);
    const [submitted, corrected] = [unpack(profile.submitted), unpack(profile.corrected)];
    const year = slider.among(submitted.years);
    const ofYear = (series) => series.x.includes(year);
    const ages = ascending(unique([...submitted.ages, ...corrected.ages]));
    const [sent, made] = [submitted, corrected].map((grid) => ages.map((age) => sevenDigits(grid.at(year, age))));
    const [inner, innerTitle] = profile.measure === "divorces" ? ["duration", "Years of marriage"] : ["age", "Age"];
    const trace = (name, y, look) => {
      const hovertemplate = `<b>${name}</b><br>${inner} %{x}: %{y:,.1~f}<extra></extra>`;
      return { name, x: ages, y, hovertemplate, ...look };
    };

    const bars = { type: "bar", width: 1, marker: { color: SUBMITTED_BARS, line: { color: "#fff", width: 0.5 } } };
    const traces = [trace("Submitted", sent, bars)];
    const legend = [key(`Submitted: ${tableName(profile.tables.find(ofYear))}`, SUBMITTED_BARS, "area")];
    if (corrected.years.includes(year)) {
      const line = { mode: "lines+markers", line: { color: INK, width: 1.5 }, marker: { size: 3 } };
      traces.push(trace("Corrected", made, line));
      legend.push(key(`Corrected: by completed ${inner}${profile.measure === "population" ? ", 1 January" : ""}`, INK));
    }
    const apart = profile.apart.filter(ofYear).map((each) => [each.label, each.value[each.x.indexOf(year)]]);
    const listed = apart.map(([label, value]) => `${shown(value)} of ${inner} ${label}`).join("; ");
    const layout = {
      xaxis: axis(innerTitle, { showgrid: false, zeroline: false }),
      yaxis: axis("", { rangemode: "tozero" }),
    };
    const place = { country: data.country, year, measure: profile.measure, sex: profile.sex };
    return figure.show({
      panels: [{ unit: `${countName(profile)}, ${year}: number at each ${inner}`, traces, layout }],
      legend,
      note: listed && `Submitted but not drawn: ${listed}.`,
      rows: () => [
        ...ages.map((age, index) => ({ ...place, [inner]: age, submitted: sent[index], corrected: made[index] })),
        ...apart.map(([label, value]) => ({ ...place, [inner]: label, submitted: value })),
      ],
    });
  };
});
