// The two SVG charts.

function drawTradeOff() {
  const svg = byId("trade-off");
  const rows = report.standings.filter((row) => "ms" in row.metrics && "hota" in row.metrics);
  if (rows.length === 0) return;
  const logs = rows.map((row) => Math.log10(Math.max(row.metrics.ms[0], 1e-4)));
  const low = Math.floor(Math.min(...logs) - 0.05);
  const high = Math.ceil(Math.max(...logs) + 0.05);
  /** @param {number} log */
  const x = (log) => 50 + (450 * (log - low)) / (high - low);
  /** @param {number} hota */
  const y = (hota) => 295 - 280 * Math.min(1, Math.max(0, hota));
  for (let fifth = 0; fifth <= 5; fifth++) {
    addSvg(svg, "line", { class: "grid", x1: 50, x2: 500, y1: y(fifth / 5), y2: y(fifth / 5) });
    addSvg(svg, "text", { x: 43, y: y(fifth / 5) + 4, "text-anchor": "end" }, (fifth / 5).toFixed(1));
  }
  for (let log = low; log <= high; log++) {
    addSvg(svg, "line", { class: "grid", x1: x(log), x2: x(log), y1: y(0), y2: y(1) });
    addSvg(svg, "text", { x: x(log), y: 312, "text-anchor": "middle" }, (10 ** log).toFixed(Math.max(0, -log)));
  }
  addSvg(svg, "text", { x: 275, y: 333, "text-anchor": "middle" }, "ms per frame");
  addSvg(svg, "text", { transform: "translate(13 155) rotate(-90)", "text-anchor": "middle" }, "HOTA");
  let lastLabel = -Infinity;
  for (const row of [...rows].sort((a, b) => b.metrics.hota[0] - a.metrics.hota[0])) {
    const [hota, margin] = row.metrics.hota;
    const cx = x(logs[rows.indexOf(row)]);
    addSvg(svg, "line", { x1: cx, x2: cx, y1: y(hota - (margin ?? 0)), y2: y(hota + (margin ?? 0)), stroke: "var(--truth)", "stroke-width": 2 });
    addSvg(svg, "circle", { cx, cy: y(hota), r: 5, fill: "var(--truth)" });
    lastLabel = Math.max(y(hota) + 4, lastLabel + 14);
    const anchor = cx > 400 ? "end" : "start";
    addSvg(svg, "text", { class: "label", x: cx + (cx > 400 ? -9 : 9), y: lastLabel, "text-anchor": anchor }, row.tracker);
  }
}

const errorChart = { left: 40, width: 1040 };

/** The chosen tracker in colour, the others in grey. @param {Film} film @param {FilmRun} chosen */
function drawErrors(film, chosen) {
  const svg = byId("errors");
  svg.replaceChildren();
  const top = 1.05 * Math.max(0.5, ...film.runs.map((run) => Math.max(...run.errors)));
  const end = Math.max(0.1, film.times[film.times.length - 1]);
  /** @param {number} time */
  const x = (time) => errorChart.left + (errorChart.width * time) / end;
  /** @param {number} error */
  const y = (error) => 145 - (137 * error) / top;
  for (let error = 0; error <= top; error += roundNumber(top / 2.5)) {
    addSvg(svg, "line", { class: "grid", x1: x(0), x2: x(end), y1: y(error), y2: y(error) });
    addSvg(svg, "text", { x: x(0) - 6, y: y(error) + 4, "text-anchor": "end" }, String(+error.toFixed(2)));
  }
  for (let time = 0; time <= end; time += roundNumber(end / 6)) {
    addSvg(svg, "text", { x: x(time), y: 163, "text-anchor": "middle" }, `${+time.toFixed(2)} s`);
  }
  const others = film.runs.filter((run) => run !== chosen);
  for (const run of [...others, chosen]) {
    const points = run.errors.map((error, i) => `${x(film.times[i])},${y(error)}`).join(" ");
    const style = run === chosen ? { stroke: "var(--track)", "stroke-width": 2.5 } : { stroke: "var(--obstacle)", "stroke-width": 1 };
    addSvg(addSvg(svg, "polyline", { points, fill: "none", ...style }), "title", {}, run.tracker);
  }
  addSvg(svg, "text", { x: x(end) + 10, y: 20, style: "fill: var(--track); font-weight: 600" }, chosen.tracker);
  if (others.length > 0) addSvg(svg, "text", { x: x(end) + 10, y: 38 }, "others in grey");
  addSvg(svg, "line", { id: "cursor", y1: 4, y2: 147, stroke: "var(--ink)" });
}

/** @param {number} share Of the film's duration. */
function moveErrorCursor(share) {
  for (const name of ["x1", "x2"]) byId("cursor").setAttribute(name, errorChart.left + errorChart.width * share);
}
