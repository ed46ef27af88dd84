const { monitors, revisions } = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

const BLUE = "#0072b2";
const VERMILION = "#b84d00";
const INK = "#1c2530";
const MARKS = { peak: ["triangle-down", VERMILION], trough: ["triangle-up", BLUE] };
const CONFIG = { displayModeBar: false, responsive: true };

// Plotly reads tags in labels, and users' names must stay text.
const asText = (name) => name.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const firstDay = (month) => new Date(Date.UTC(1970, month)).toISOString().slice(0, 10);
const monthOf = (day) => (day.slice(0, 4) - 1970) * 12 + (day.slice(5, 7) - 1);
const shiftYears = (day, years) => firstDay(monthOf(day) + 12 * years);
const lastUpTo = (days, day) => days.findLastIndex((other) => other <= day);

function layout(xaxis, yaxis, more) {
  return {
    margin: { l: 8, r: 8, t: 8, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: INK },
    showlegend: false,
    // Fixed ranges let a finger scroll the page.
    xaxis: { type: "date", fixedrange: true, automargin: true, showgrid: false, ...xaxis },
    yaxis: { fixedrange: true, automargin: true, zeroline: false, ...yaxis },
    ...more,
  };
}

// The columns are described in chart_data.py.
async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const cells = new Int16Array(await new Response(stream).arrayBuffer());
  const rows = cells.length / 4;
  const [date, month, statistic, threshold] = [0, 1, 2, 3].map((column) =>
    cells.subarray(column * rows, (column + 1) * rows));
  return { date, month, statistic, threshold };
}

function pathOn({ changes, readings, unit }, date) {
  const latest = new Map();
  changes.date.forEach((changed, row) => changed <= date && latest.set(changes.month[row], row));
  const path = { x: [], statistic: [], threshold: [] };
  for (let month = readings.first[date]; month <= readings.last[date]; month += readings.step[date]) {
    path.x.push(firstDay(month));
    path.statistic.push(changes.statistic[latest.get(month)] * unit);
    path.threshold.push(changes.threshold[latest.get(month)] * unit);
  }
  return path;
}

function recessionBands(turns, day) {
  const known = turns.filter((turn) => turn.known <= day);
  return known.flatMap((turn, position) => turn.kind !== "peak" ? [] : [{
    type: "rect", layer: "below", yref: "paper", y0: 0, y1: 1, line: { width: 0 },
    fillcolor: "#d9dde3", x0: turn.month, x1: known[position + 1]?.month ?? day,
  }]);
}

function marks(events, y, more) {
  return {
    mode: "markers", x: events.map((event) => event.day), y: events.map(() => y),
    text: events.map((event) => `${event.kind}, ${event.day}`), hoverinfo: "text", cliponaxis: true,
    marker: {
      size: 10,
      symbol: events.map((event) => MARKS[event.kind][0] + (event.hollow ? "-open" : "")),
      color: events.map((event) => MARKS[event.kind][1]),
    },
    ...more,
  };
}

function describe({ readings, phases }, date) {
  const { day, timing, recession, statistic, threshold, probability } = readings;
  if (date < 0) return "had no reading yet";
  const figure = probability[date] >= 0
    ? `probability ${Math.round(100 * probability[date])}%`
    : `${statistic[date].toPrecision(3)} against ${threshold[date].toPrecision(3)}`;
  return `${phases[Number(recession[date])]} on ${day[date]}, ${figure} (${timing[date]})`;
}

function drawMonitor(figure, monitor, day, range) {
  const date = lastUpTo(monitor.readings.day, day);
  figure.querySelector(".reading").textContent = describe(monitor, date);
  const path = pathOn(monitor, date);
  const line = (y, style, name) =>
    ({ x: path.x, y, mode: "lines", line: style, hovertemplate: `%{x|%b %Y}: %{y:.3~g}<extra>${name}</extra>` });
  return Plotly.react(figure.querySelector(".chart"), [
    line(path.statistic, { color: INK, width: 1.2 }, "statistic"),
    line(path.threshold, { color: VERMILION, width: 1.2, dash: "dash", shape: "hv" }, "limit"),
    marks(monitor.calls.filter((call) => call.day <= day), 0, { yaxis: "y2" }),
  ], layout({ range }, { domain: [0, 0.88] }, {
    yaxis2: { domain: [0.88, 1], visible: false, fixedrange: true },
    shapes: recessionBands(monitor.turns, day),
  }), CONFIG);
}

function drawTimeline(day, range) {
  const { turns } = monitors[0];
  const announced = turns.filter((turn) => turn.announced).map((turn) => ({ ...turn, day: turn.announced }));
  const rows = monitors.map(({ name, calls }) =>
    [asText(name), calls.map((call) => ({ ...call, hollow: call.outcome === "false" }))]);
  if (announced.length) rows.unshift(["<b>announced</b>", announced]);
  byId("timeline").style.height = `${40 + 28 * rows.length}px`;
  const traces = rows.map(([, events], row) => marks(events.filter((event) => event.day <= day), row));
  const names = {
    tickvals: rows.map((_, row) => row), ticktext: rows.map(([name]) => name), range: [rows.length - 0.5, -0.5],
  };
  return Plotly.react("timeline", traces, layout({ range }, names, { shapes: recessionBands(turns, day) }), CONFIG);
}

async function setUpRewind() {
  for (const monitor of monitors) monitor.changes = await unpack(monitor.changes);
  const days = [...new Set(monitors.flatMap((monitor) => monitor.readings.day))].sort();
  const [slider, picker, span] = ["slider", "day", "span"].map(byId);
  const figures = document.querySelectorAll("#monitors figure");
  Object.assign(slider, { max: days.length - 1, value: days.length - 1 });
  Object.assign(picker, { min: days[0], max: days.at(-1), value: days.at(-1) });

  let pending = false;
  async function draw() {
    pending = false;
    const day = days[slider.value];
    const years = Number(span.value);
    const range = years
      ? [shiftYears(day, -years), firstDay(monthOf(day) + 3)]
      : [shiftYears(days[0], -5), shiftYears(days.at(-1), 1)];
    await Promise.all([
      ...monitors.map((monitor, position) => drawMonitor(figures[position], monitor, day, range)),
      drawTimeline(day, range),
    ]);
    document.body.dataset.drawn = day;
  }
  function redraw() {
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  }
  slider.oninput = () => {
    picker.value = days[slider.value];
    redraw();
  };
  picker.onchange = () => {
    if (!picker.validity.valid) return;
    slider.value = lastUpTo(days, picker.value);
    redraw();
  };
  span.onchange = redraw;
  byId("rewind").onsubmit = (event) => event.preventDefault();
  await draw();
}

function drawRevisions() {
  const { periods, first, latest, unit } = revisions[byId("series").selectedIndex];
  const sizes = first.map((value, row) => Math.abs(latest[row] - value));
  const flips = first.filter((value, row) => value * latest[row] < 0).length;
  const mean = sizes.reduce((sum, size) => sum + size) / sizes.length;
  byId("revision-size").textContent =
    `First releases were revised by ${mean.toPrecision(2)} on average, and ${flips} of ${sizes.length} changed sign. ` +
    "The scale leaves out the largest 1% of changes.";
  const reach = 1.1 * latest.map(Math.abs).sort((a, b) => a - b)[Math.floor(0.99 * latest.length)];
  return Plotly.react("revisions", [
    { x: periods, y: latest, name: "as it stands now", mode: "lines", line: { color: BLUE, width: 1.2 } },
    { x: periods, y: first, name: "first release", mode: "markers", marker: { color: VERMILION, size: 3.5 } },
  ], layout({}, { title: { text: unit }, range: [-reach, reach], zeroline: true }, {
    showlegend: true, legend: { orientation: "h", y: 1.1 }, hovermode: "x unified",
  }), CONFIG);
}

if (revisions.length) {
  byId("series").onchange = drawRevisions;
  await drawRevisions();
}
if (monitors.length) await setUpRewind();
