// Series by year or cohort, drawn so that what is not observed looks different.
"use strict";

// Plotly's dash and symbol, and the legend's sign. The first four follow QUALITIES.
const STANDINGS = [
  { name: "observed", dash: "solid", symbol: "circle" },
  { name: "estimated", dash: "5px,3px", symbol: "circle-open", sign: "○" },
  { name: "imputed", dash: "2px,3px", symbol: "square-open", sign: "□" },
  { name: "nowcast", dash: "2px,3px", symbol: "diamond", sign: "◆" },
  { name: "provisional", dash: "solid", symbol: "triangle-down-open", sign: "▽" },
  { name: "partly estimated", dash: "5px,3px", symbol: "diamond-open", sign: "◇" },
];
const [NOWCAST, PROVISIONAL, UNFINISHED] = [3, 4, 5];
const Z_95 = 1.96;

const entryOf = (indicator) =>
  data.catalog[indicator] ?? { name: indicator, unit: "", definition: "", family: "Other", measures: [] };
const unitOf = (indicator) => [entryOf(indicator).name, entryOf(indicator).unit].filter(Boolean).join(", ");

/** Choices for a menu, in the catalog's order. */
function indicatorChoices(records) {
  const present = unique(records.map((each) => each.indicator));
  const ordered = unique([...Object.keys(data.catalog), ...present]).filter((name) => present.includes(name));
  return ordered.map((name) => [name, entryOf(name).name, entryOf(name).family]);
}

/** The part of a series from a year on. */
function since(series, first) {
  const start = series.x.filter((year) => year < first).length;
  const cut = ([name, each]) => [name, Array.isArray(each) ? each.slice(start) : each];
  return Object.fromEntries(Object.entries(series).map(cut));
}

const yearsOf = (allSeries) => unique(allSeries.flatMap((series) => series.x));

function bySex(allSeries, indicator) {
  const chosen = allSeries.filter((series) => series.indicator === indicator);
  return sexesOf(chosen).map((sex) => chosen.find((series) => series.sex === sex));
}

function standingAt(series, index) {
  if (series.share_estimated?.[index]) return UNFINISHED;
  return series.quality?.[index] || (series.provisional?.[index] ? PROVISIONAL : 0);
}

/** Releases of the first format have only the error from chance. */
const errorAt = (series, index) => series.total_error?.[index] ?? series.std_error?.[index];
const caveatWords = (names) => `caveats: ${words(names.split(",").join(", "))}`;

function describe(series, index) {
  const [error, share] = [errorAt(series, index), series.share_estimated?.[index]];
  const remarks = [
    series.quality?.[index] && QUALITIES[series.quality[index]],
    series.provisional?.[index] && "provisional",
    share && `${shown(100 * share)}% estimated`,
    series.caveats?.[index] && caveatWords(series.caveats[index]),
  ].filter(Boolean);
  const margin = error ? ` ± ${shown(Number((Z_95 * error).toPrecision(2)))}` : "";
  return `${series.x[index]}: ${shown(series.value[index])}${margin}${remarks.length ? ` (${remarks.join(", ")})` : ""}`;
}

/** The stretches of consecutive years, as lists of positions, over which `joins(position)` holds from the one before. */
function stretches(series, joins) {
  const found = [];
  series.x.forEach((year, index) => {
    if (year - 1 !== series.x[index - 1] || !joins(index)) return;
    if (found.at(-1)?.at(-1) === index - 1) found.at(-1).push(index);
    else found.push([index - 1, index]);
  });
  return found;
}

/** A band, a line for each standing, and last the points, which carry the figures. `at` moves them along the axis. */
function seriesTraces(series, name, colour, { at = series.x, intervals = true, faint = false } = {}) {
  const standings = series.x.map((_, index) => standingAt(series, index));
  const margin = (index) => (intervals && errorAt(series, index) ? Z_95 * errorAt(series, index) : null);
  const inBand = (index) => margin(index) !== null && standings[index] !== NOWCAST;
  const banded = stretches(series, (index) => inBand(index) && inBand(index - 1));
  const bands = banded.map((stretch) => {
    const edge = (sign) => stretch.map((index) => series.value[index] + sign * margin(index));
    const x = stretch.map((index) => at[index]);
    const outline = { x: [...x, ...x.reverse()], y: [...edge(1), ...edge(-1).reverse()] };
    return { ...outline, meta: "interval", mode: "none", fill: "toself", fillcolor: `${colour}2b`, hoverinfo: "skip" };
  });

  // A segment is drawn like the weaker of its ends.
  const weakness = (index) => (standings[index] === PROVISIONAL ? 0 : standings[index]);
  const dashOf = (index) => STANDINGS[Math.max(weakness(index - 1), weakness(index))].dash;
  const lines = unique(STANDINGS.map((each) => each.dash)).flatMap((dash) => {
    const drawn = stretches(series, (index) => dashOf(index) === dash);
    const along = (values) => drawn.flatMap((stretch) => [...stretch.map((index) => values[index]), null]);
    const line = { color: colour, width: faint ? 1 : 1.8, dash };
    return drawn.length ? [{ x: along(at), y: along(series.value), mode: "lines", line, hoverinfo: "skip" }] : [];
  });

  const [joined, covered] = [new Set(stretches(series, () => true).flat()), new Set(banded.flat())];
  const size = (standing, index) => {
    if (faint) return joined.has(index) ? 0 : 4;
    if (standing === NOWCAST || !joined.has(index)) return 8;
    return standing ? (isNarrow() ? 4 : 6) : 0;
  };
  const whiskers = series.x.map((_, index) => (covered.has(index) ? NaN : (margin(index) ?? NaN)));
  const symbol = standings.map((each) => STANDINGS[each].symbol);
  const points = {
    name: plain(name),
    x: at,
    y: series.value,
    mode: "markers",
    marker: { color: colour, opacity: 1, size: standings.map(size), symbol, line: { width: 1, color: colour } },
    error_y: { array: whiskers, visible: whiskers.some(Boolean), color: colour, thickness: 1, width: 3 },
    text: series.x.map((_, index) => `<b>${plain(name)}</b><br>${plain(describe(series, index))}`),
    hoverinfo: "text",
  };
  return [...bands, ...lines, points];
}

/** The legend's entries for the standings that occur. */
function standingKeys(standings) {
  const present = new Set(standings);
  return STANDINGS.flatMap((each, rank) => (rank && present.has(rank) ? [key(capital(each.name), INK, each.sign)] : []));
}

const standingsOf = (allSeries) => allSeries.flatMap((series) => series.x.map((_, index) => standingAt(series, index)));

/** Rows for a download, with the columns of the view that the series came from. */
function seriesRows(series, kind) {
  return series.x.map((x, index) => ({
    country: series.country ?? data.country,
    [kind === "cohort" ? "cohort" : "year"]: x,
    indicator: series.indicator,
    sex: series.sex,
    value: series.value[index],
    ...(kind === "cohort"
      ? { share_estimated: series.share_estimated?.[index] ?? 0 }
      : {
          std_error: series.std_error?.[index],
          quality: QUALITIES[series.quality?.[index] ?? 0],
          provisional: series.provisional?.[index] ?? 0,
          total_error: series.total_error?.[index],
        }),
    caveats: series.caveats?.[index],
  }));
}

function cohortTitle(indicator) {
  const ofMarriages = entryOf(indicator).family === "Divorce" || indicator === "marital_fertility";
  return ofMarriages ? "Year of marriage" : "Year of birth";
}
