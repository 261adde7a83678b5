// The player's state and controls.

/** @type {{film: ?Film, run: ?FilmRun, still: number, timer: number, camera: Camera, offset: number[]}} */
const player = { film: null, run: null, still: 0, timer: 0, camera: { x: 0, y: 0, scale: 10 }, offset: [0, 0] };

/** @param {Film} film @param {number} still @returns {View|undefined} */
function mainView(film, still) {
  return film.views[still].find(([sensor]) => film.sensors[sensor].kind !== "pose");
}

/** @param {number} still */
function showStill(still) {
  const { film, run, camera, offset } = player;
  if (!film || !run) return;
  const last = film.times.length - 1;
  player.still = Math.max(0, Math.min(last, still));
  const view = mainView(film, player.still);
  if (view && byId("follow").checked) Object.assign(camera, { x: view[1] + offset[0], y: view[2] + offset[1] });
  byId("scrub").value = player.still;
  byId("clock").value = `${film.times[player.still].toFixed(2)} s`;
  moveErrorCursor(film.times[player.still] / Math.max(0.1, film.times[last]));
  paintScene(byId("view"), camera, film, run, player.still);
}

/** @param {number} time */
function showTime(time) {
  const still = player.film?.times.findIndex((each) => each >= time - 1e-3) ?? 0;
  showStill(still < 0 ? Infinity : still);
}

/** @param {number} x @param {number} y */
function lookAt(x, y) {
  const view = player.film && mainView(player.film, player.still);
  if (view) player.offset = [x - view[1], y - view[2]];
  Object.assign(player.camera, { x, y });
  showStill(player.still);
}

/** Frames where most of the objects are, relative to the sensor. @param {Film} film */
function fitCamera(film) {
  /** @type {number[][]} */
  const offsets = [[], []];
  film.times.forEach((_, still) => {
    const view = mainView(film, still);
    const scored = film.truth[still].filter((box) => box[6] === 0);
    for (const box of view ? [...scored, ...(film.runs[0]?.tracks[still] ?? [])] : []) {
      for (const axis of [0, 1]) offsets[axis].push(box[axis + 1] - Number(view?.[axis + 1]));
    }
  });
  const spans = offsets.map((values) => {
    values.sort((a, b) => a - b);
    const ends = [0.04, 0.96].map((share) => values[Math.floor(share * values.length)] ?? (share - 0.5) * 20);
    return [Math.min(0, ends[0]), Math.max(0, ends[1])];
  });
  player.offset = spans.map(([low, high]) => (low + high) / 2);
  const [wide, tall] = spans.map(([low, high]) => 1.2 * (high - low) + 5);
  player.camera.scale = Math.min(byId("view").clientWidth / wide, byId("view").clientHeight / tall);
}

/** @param {Failure} event */
function describeEvent([kind, start, end, truth, track, previous]) {
  if (kind === "switch") return `Switch on ${truth}: #${previous} to #${track}`;
  const length = end > start ? `${(end - start).toFixed(2)} s` : "one frame";
  return kind === "miss" ? `Missed ${truth} for ${length}` : `False #${track} for ${length}`;
}

/** @param {FilmRun} run @returns {HTMLElement[]} */
function listEvents(run) {
  const buttons = run.events.map((event) => {
    const button = html("button", {}, html("b", {}, `${event[1].toFixed(2)} s`), describeEvent(event));
    button.onclick = () => {
      for (const other of buttons) other.ariaCurrent = String(other === button);
      setPlaying(false);
      showTime(event[1]);
      const { camera } = player;
      const outside = Math.max(Math.abs(event[6] - camera.x) / byId("view").clientWidth, Math.abs(event[7] - camera.y) / byId("view").clientHeight);
      if (outside * camera.scale > 0.42) lookAt(event[6], event[7]);
    };
    return button;
  });
  byId("events-title").textContent = `Events (${buttons.length})`;
  byId("events").replaceChildren(...buttons.map((button) => html("li", {}, button)));
  return buttons;
}

/** @param {boolean} playing */
function setPlaying(playing) {
  cancelAnimationFrame(player.timer);
  player.timer = 0;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (!playing || !player.film) return;
  const { times } = player.film;
  if (player.still === times.length - 1) showStill(0);
  const zero = performance.now() / 1000 - times[player.still];
  const tick = () => {
    const now = performance.now() / 1000 - zero;
    if (now >= times[player.still + 1]) showTime(now - (times[player.still + 1] - times[player.still]));
    if (player.still < times.length - 1) player.timer = requestAnimationFrame(tick);
    else setPlaying(false);
  };
  tick();
}

function showCommand() {
  const standing = report.standings.find(({ tracker }) => tracker === byId("tracker").value);
  const scenario = report.scenarios[byId("scenario").value];
  byId("command").textContent = `trackbench run ${scenario} ${standing?.arguments} --seed ${byId("seed").value} --seeds 1 --out again`;
}

/** @param {string} scenario @param {?string} tracker @param {boolean} jump To the run's gravest failure. */
function showRun(scenario, tracker, jump = false) {
  setPlaying(false);
  byId("scenario").value = scenario;
  const runs = report.runs.filter((run) => run.scenario === scenario && run.status !== "skipped");
  const names = report.standings.map((row) => row.tracker).filter((name) => runs.some((run) => run.tracker === name));
  fillSelect(byId("tracker"), names.map((name) => [name, name]), tracker);
  const film = report.films.find((each) => each.scenario === scenario && each.times.length > 0) ?? null;
  const seeds = runs.filter((run) => run.tracker === byId("tracker").value);
  fillSelect(byId("seed"), seeds.map((run) => [String(run.seed), `${run.seed} (HOTA ${run.metrics.hota?.toFixed(3) ?? "–"})`]), String(film?.seed));
  showCommand();

  const changed = film !== player.film;
  player.film = film;
  player.run = film?.runs.find((run) => run.tracker === byId("tracker").value) ?? null;
  /** @type {HTMLElement} */ (document.querySelector(".player")).hidden = !player.run;
  byId("errors-section").hidden = !player.run || !film?.truth.some((boxes) => boxes.length > 0);
  if (jump) byId("player-section").scrollIntoView();
  if (!film || !player.run) return;
  if (changed) {
    byId("follow").checked = true;
    fitCamera(film);
  }
  byId("scrub").max = film.times.length - 1;
  drawErrors(film, player.run);
  const buttons = listEvents(player.run);
  showStill(changed ? 0 : player.still);
  const weights = player.run.events.map(([kind, start, end]) => (kind === "switch" ? 1 : end - start));
  if (jump) buttons[weights.indexOf(Math.max(...weights))]?.click();
}

/** @param {number} factor */
function zoom(factor) {
  player.camera.scale = Math.min(1000, Math.max(0.2, player.camera.scale * factor));
  showStill(player.still);
}

function connectPlayer() {
  byId("scenario").onchange = byId("tracker").onchange = () => showRun(byId("scenario").value, byId("tracker").value);
  byId("seed").onchange = showCommand;
  byId("play").onclick = () => setPlaying(player.timer === 0);
  byId("scrub").oninput = () => {
    setPlaying(false);
    showStill(Number(byId("scrub").value));
  };
  byId("zoom-in").onclick = () => zoom(1.4);
  byId("zoom-out").onclick = () => zoom(1 / 1.4);
  byId("view").onwheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 500));
  };
  byId("view").onpointermove = (/** @type {PointerEvent} */ event) => {
    const { x, y, scale } = player.camera;
    if (event.buttons === 1) lookAt(x - event.movementX / scale, y + event.movementY / scale);
  };
  byId("errors").onclick = (/** @type {MouseEvent} */ event) => {
    const box = byId("errors").getBoundingClientRect();
    const share = ((1200 * (event.clientX - box.left)) / box.width - errorChart.left) / errorChart.width;
    setPlaying(false);
    showTime(share * (player.film?.times.at(-1) ?? 0));
  };
  onresize = byId("follow").onchange = matchMedia("(prefers-color-scheme: dark)").onchange = () => showStill(player.still);
}
