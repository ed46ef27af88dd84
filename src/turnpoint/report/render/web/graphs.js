// Draws the graphs that report/document.py describes. A day is an ISO string, or a count since 1970.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);
const LOCALE = document.documentElement.lang;

const DAY_MS = 86400000;
const dayNumber = (day) => Date.parse(day) / DAY_MS;
const dayOf = (number) => new Date(number * DAY_MS).toISOString().slice(0, 10);
const dayFormat = new Intl.DateTimeFormat(LOCALE, { day: "numeric", month: "long", year: "numeric", timeZone: "UTC" });
const monthFormat = new Intl.DateTimeFormat(LOCALE, { month: "short", year: "numeric", timeZone: "UTC" });
const numberFormat = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 2 });

const LINES = {
  line: { width: 2.2 },
  thin: { width: 1.3 },
  steps: { width: 1.3, shape: "hv" },
  dashes: { width: 1, shape: "hv", dash: "5px,4px" },
};
const SYMBOLS = {
  dots: "circle", down: "triangle-down", up: "triangle-up", hollow_down: "triangle-down-open", hollow_up: "triangle-up-open",
};

// Plotly reads tags in labels, and users' names must stay text.
const asText = (name) => name.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const graphOf = (figure) => JSON.parse(figure.querySelector("script").textContent);
const valuesOf = ({ kind, y, base }) => kind === "bars" ? y.map((top, n) => +(top - (base[n] ?? 0)).toFixed(3)) : y;
const isCall = ({ kind }) => kind in SYMBOLS && kind !== "dots";

// A quarter is drawn at its middle, and named by its first day.
function placesOf(graph, { kind, x }) {
  const isQuarterly = ["bars", "ranges", "dots"].includes(kind);
  return x.map((at) => !graph.isDated ? at : isQuarterly ? `${dayOf(at - 31).slice(0, 8)}01` : dayOf(at));
}

function hoverTexts(graph, layer) {
  const values = valuesOf(layer).map(numberFormat.format);
  return placesOf(graph, layer).map((place, n) => {
    const day = new Date(place);
    let when = graph.isDated ? (layer.kind === "steps" || isCall(layer) ? dayFormat : monthFormat).format(day) : place;
    if (["bars", "ranges", "dots"].includes(layer.kind)) when = monthFormat.formatRange(day, new Date(+day + 80 * DAY_MS));
    const value = layer.kind === "ranges" ? `${numberFormat.format(layer.base[n])} – ${values[n]}` : values[n];
    return `${asText(layer.label)}<br>${when}${isCall(layer) ? "" : `: <b>${value}</b>`}`;
  });
}

function trace(graph, layer) {
  const { kind, x, y, base, colour: color } = layer;
  const common = {
    x, y, name: asText(layer.label), showlegend: layer.label !== "",
    hovertext: hoverTexts(graph, layer), hoverinfo: layer.label && kind !== "dashes" ? "text" : "skip",
  };
  if (kind === "bars") {
    return { ...common, type: "bar", y: valuesOf(layer), base: base.length ? base : 0, width: DATA.barWidth, marker: { color } };
  }
  if (kind === "ranges") {
    const error_y = { symmetric: false, array: y.map(() => 0), arrayminus: y.map((top, n) => top - base[n]), color, width: 3, thickness: 1.4 };
    return { ...common, mode: "markers", marker: { symbol: "line-ew", color }, error_y };
  }
  if (kind in SYMBOLS) return { ...common, mode: "markers", cliponaxis: false, marker: { symbol: SYMBOLS[kind], size: 9, color } };
  return { ...common, mode: "lines", line: { ...LINES[kind], color } };
}

function plotOf(graph) {
  // Fixed ranges let a finger scroll the page.
  const axis = ({ low, high, ticks, labels }) => ({
    type: "linear", range: [low, high], tickvals: ticks, ticktext: labels, tickangle: 0, fixedrange: true, zeroline: false,
  });
  const shapes = graph.layers.filter(({ kind }) => kind === "shade").flatMap(({ x, y, colour, label }) => x.map((x0, n) => ({
    type: "rect", layer: "below", yref: "paper", y0: 0, y1: 1, x0, x1: y[n], line: { width: 0 }, fillcolor: colour,
    name: label, showlegend: n === 0,
  })));
  return {
    data: graph.layers.filter(({ kind }) => kind !== "shade").map((layer) => trace(graph, layer)),
    layout: {
      margin: { l: 8 + 7 * Math.max(...graph.y.labels.map((label) => label.length)), r: 14, t: 8, b: 22 },
      font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: "#55606d" },
      xaxis: { ...axis(graph.x), showgrid: false, showline: true, ticks: "outside", ticklen: 3, linecolor: "#9aa4b0", tickcolor: "#9aa4b0" },
      yaxis: { ...axis(graph.y), gridcolor: "#e6e9ed" },
      barmode: "overlay", showlegend: false, hovermode: "closest", shapes,
    },
  };
}

// Plotly's own resizing waits for a timer, and the browser prints before that fires.
function draw(element) {
  const size = { width: element.clientWidth, height: element.clientHeight };
  if (!size.width || element.layout?.width === size.width) return undefined;
  const { data, layout } = plotOf(graphOf(element.parentNode));
  return Plotly.react(element, data, { ...layout, ...size }, { displayModeBar: false });
}

// A chart pack may have hundreds, so those are drawn as the reader nears them.
const nearing = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "400px" },
);

function drawGraphs(article) {
  nearing.disconnect();
  article.querySelectorAll(".gallery .graph").forEach((element) => nearing.observe(element));
  return Promise.all([...article.querySelectorAll(".graph:not(.gallery .graph)")].map(draw));
}
