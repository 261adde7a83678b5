// Fills the page, and follows links of the form #scenario=NAME&tracker=NAME&time=SECONDS.

function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const scenario = link.get("scenario");
  if (scenario === null || !report.runs.some((run) => run.scenario === scenario)) return;
  showRun(scenario, link.get("tracker"), true);
  if (link.has("time")) showTime(Number(link.get("time")));
}

/** Leaves the player alone on the page, with what is amiss in the scene beside it. @param {string[]} findings */
function showAsPreview(findings) {
  byId("summary").textContent = `A preview of seed ${report.films[0].seed} · Version ${report.version}`;
  for (const id of ["leaderboard-section", "errors-section"]) byId(id).hidden = true;
  for (const key of document.querySelectorAll("#tracker, #scenario, .key.track, .key.failure")) key.parentElement?.style.setProperty("display", "none");
  byId("events-title").textContent = findings.length > 0 ? `Warnings (${findings.length})` : "No warnings";
  byId("events").replaceChildren(...findings.map((text) => {
    const time = / (?:at|from) ([0-9.]+) s/.exec(text);
    return html("li", {}, html("button", { onclick: () => showTime(Number(time?.[1] ?? 0)) }, text));
  }));
}

function start() {
  const scenarios = [...new Set(report.runs.map((run) => run.scenario))];
  const replayed = Object.keys(report.scenarios).length === 0;
  document.title = `trackbench: ${report.title}`;
  byId("title").textContent = report.title;
  const counts = replayed ? "A recording" : `Scenarios: ${scenarios.length} · Trackers: ${report.standings.length} · Runs: ${report.runs.length}`;
  byId("summary").textContent = `${counts} · Version ${report.version}`;
  byId("overview").hidden = byId("reproduce-section").hidden = replayed;

  byId("coverage").textContent = report.coverage;
  drawLeaderboard();
  drawFailedRuns();
  fillSelect(byId("metric"), columns.filter(({ key }) => key !== "ms").map(({ key, label }) => [key, label]));
  byId("metric").onchange = drawHeatMap;
  drawHeatMap();
  drawTradeOff();

  fillSelect(byId("scenario"), scenarios.map((name) => {
    const film = report.films.find(({ scenario }) => scenario === name);
    return [name, replayed ? name : film ? `${name}, worst seed ${film.seed}` : `${name}, not embedded`];
  }));
  connectPlayer();
  showRun(report.films[0]?.scenario ?? scenarios[0], null);
  if (report.findings) return showAsPreview(report.findings);
  onhashchange = followLink;
  followLink();
}
