// The Gantt chart of a picked plan, drawn from the rows of its schedule table.
"use strict";

function drawGantt(element, data, parts) {
  const MOST_LABELS = 120;
  // plotly would read a name as tags, a formula or a template.
  const label = (text, most) => {
    const letters = [...text];
    const short = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
    return short.replace(/[&<>$%]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  };
  const number = (text) => Number(text.replaceAll(",", ""));

  const rows = data.activities.map(([id, name], y) => ({
    y, id, name: `${id}  ${name}`.trim(), modes: new Set(), finish: 0, float: 0,
  }));
  const byId = new Map(rows.map((row) => [row.id, row]));
  const bars = parts.map((part) => {
    const row = byId.get(part.activity);
    const [start, finish] = [number(part.start), number(part.finish)];
    row.modes.add(part.mode);
    row.finish = Math.max(row.finish, finish);
    row.float = number(part["total float"]);
    const kind = part.critical === "True" ? "critical" : "not critical";
    const text = [label(row.name, 80), label(part.mode, 80), `${part.start} to ${part.finish}`];
    if (part["start date"]) text.push(`${part["start date"]} to ${part["finish date"]}`);
    return { y: row.y, start, length: finish - start, kind, text: text.join("<br>") };
  });

  const trace = (name, some, width) => ({
    type: "bar", orientation: "h", name, width,
    y: some.map((bar) => bar.y),
    base: some.map((bar) => bar.start),
    x: some.map((bar) => bar.length),
    hovertext: some.map((bar) => bar.text),
    hoverinfo: "text",
    marker: { color: data.colours[name], line: { color: "white", width: rows.length > 200 ? 0 : 1 } },
  });
  const floats = rows.filter((row) => row.float > 0).map((row) => ({
    y: row.y, start: row.finish, length: row.float, text: `Total float ${row.float}`,
  }));
  const instants = bars.filter((bar) => bar.length === 0);
  const traces = [
    ...["critical", "not critical"].map((kind) =>
      trace(kind, bars.filter((bar) => bar.kind === kind), 0.56)),
    trace("total float", floats, 0.28),
    {
      type: "scatter", mode: "markers", showlegend: false, hoverinfo: "text",
      x: instants.map((bar) => bar.start),
      y: instants.map((bar) => bar.y),
      hovertext: instants.map((bar) => bar.text),
      marker: { symbol: "diamond", size: 9, color: instants.map((bar) => data.colours[bar.kind]) },
    },
    // plotly draws an axis only if a trace uses it.
    { type: "scatter", yaxis: "y2", x: [0], y: [0], opacity: 0, showlegend: false, hoverinfo: "skip" },
  ];

  const stride = Math.ceil(rows.length / MOST_LABELS);
  const labelled = rows.filter((row) => row.y % stride === 0);
  const side = (text) => ({
    range: [rows.length - 0.4, -0.6], fixedrange: true, automargin: true, zeroline: false,
    gridcolor: "#eee", ticklabelstandoff: 4,
    tickvals: labelled.map((row) => row.y), ticktext: labelled.map(text),
  });
  const end = rows.reduce((latest, row) => Math.max(latest, row.finish), 0) || 1;
  element.style.height = `${Math.min(130 + 24 * rows.length, 2200)}px`;
  return Plotly.react(element, traces, {
    xaxis: { ...data.layout.xaxis, range: [-0.01 * end, 1.02 * end], autorange: false },
    yaxis: side((row) => label(row.name, 40)),
    yaxis2: {
      ...side((row) => label([...row.modes].join(" + "), 28)),
      overlaying: "y", side: "right", showgrid: false, title: { text: "Mode", standoff: 12 },
    },
    barmode: "overlay",
    font: data.layout.font,
    hoverlabel: data.layout.hoverlabel,
    hovermode: "closest",
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    margin: { l: 20, r: 20, t: 35, b: 45 },
  }, data.config);
}
