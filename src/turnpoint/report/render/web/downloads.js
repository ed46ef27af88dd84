// The downloads. Each gives the economy and the day that the page shows.

const SLIDE = { width: 1280, height: 720 };

const textOf = (parent, selector) => parent.querySelector(selector)?.textContent ?? "";
const wrapped = (text, letters) =>
  text.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)|\\S+`, "g"))?.map(asText).join("<br>") ?? "";

function save(href, name) {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

function picture(article, figure, format) {
  const { data, layout } = plotOf(graphOf(figure));
  const note = (text, y, size, yanchor) =>
    ({ text, x: 0, y, xref: "paper", yref: "paper", showarrow: false, align: "left", xanchor: "left", yanchor, font: { size, color: "#1c2530" } });
  Object.assign(layout, {
    margin: { l: 70, r: 40, t: 140, b: 130 },
    font: { ...layout.font, size: 16 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: -0.08, yanchor: "top" },
    annotations: [
      note(asText(byId("dateline").textContent), 1.23, 14, "bottom"),
      note(`<b>${asText(textOf(article, "h1"))}</b>`, 1.13, 26, "bottom"),
      note(asText(textOf(figure, "figcaption b")), 1.04, 18, "bottom"),
      note(wrapped(textOf(article, ".source"), 170), -0.2, 12, "top"),
    ],
  });
  return Plotly.toImage({ data, layout }, { format, ...SLIDE, scale: format === "png" ? 1.5 : 1 });
}

function addPictureButtons(article, nameOfFile) {
  for (const caption of article.querySelectorAll("figcaption:not(.gallery *):not(:has(button))")) {
    for (const format of ["png", "svg"]) {
      const button = Object.assign(document.createElement("button"), { textContent: format.toUpperCase(), title: DATA.words.download });
      button.onclick = async () => save(await picture(article, caption.parentNode, format), nameOfFile(format));
      caption.append(button);
    }
  }
}

function graphRows(figure) {
  const graph = graphOf(figure);
  const points = graph.layers.filter(({ label }) => label).flatMap((layer) => {
    const values = layer.kind === "shade" ? layer.y.map(dayOf) : isCall(layer) ? [] : valuesOf(layer);
    const starts = layer.kind === "ranges" ? layer.base : [];
    return placesOf(graph, layer).map((place, n) => [layer.label, place, values[n] ?? "", starts[n] ?? ""]);
  });
  return [[], [textOf(figure, "figcaption b"), textOf(figure, "figcaption span")], DATA.words.columns.split(", "), ...points];
}

function numbers(article) {
  const tableRows = (table) => [[], ...[...table.rows].map((row) => [...row.cells].map((cell) => cell.textContent))];
  const rows = [
    [byId("dateline").textContent], [textOf(article, "h1")], [textOf(article, ".lead")], [textOf(article, ".source")],
    ...[...article.querySelectorAll("table")].flatMap(tableRows),
    ...[...article.querySelectorAll("figure")].flatMap(graphRows),
  ];
  // A leading apostrophe stops a spreadsheet from running a name as a formula.
  const quoted = (cell) =>
    `"${`${cell}`.replace(/^−/, "-").replace(/^(?=[=@\t\r]|[+-](?![\d.,%†\s]+$))/, "'").replaceAll('"', '""')}"`;
  const text = rows.map((row) => row.map(quoted).join(",")).join("\r\n");
  return URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
}
