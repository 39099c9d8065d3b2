// What the user can do, and the loop that redraws whatever that has changed.

function showAgent() {
  const hint = `Or click a disc${fullPlans.length > 0 ? " or a row of the timeline" : ""}.`;
  if (state.picked === null) $("agent").replaceChildren(note(hint));
  else if (shift) showRobot(state.picked);
  else showTask(state.picked);
}

function showTime() {
  const inUnits = state.time < 1000 ? units.time(state.time) : fixed(state.time, 0);
  $("time").textContent = shift ? clock(state.time) : inUnits;
  $("slider").value = state.time;
  $("play").ariaLabel = state.playing ? "Pause" : "Play";
  $("playhead").style.transform = `translateX(${timeline.x(state.time)}px)`;
  if (shift) showShiftProgress();
  else if (state.picked !== null) showProgress(state.picked);
}

/** The parts of the page, in the order in which they are drawn. */
const PARTS = [drawTimeline, drawRows, drawGround, drawDiscs, showLayers, showAgent, showTime];
const stale = new Set();
/** When the previous frame was drawn, while playing. */
let previousFrame = null;

function redraw(...parts) {
  if (stale.size === 0) requestAnimationFrame(drawFrame);
  for (const part of parts) stale.add(part);
}

function drawFrame(now) {
  if (state.playing) {
    // A hidden tab gets no frames, and must not leap ahead when it is shown again.
    const seconds = Math.min((now - (previousFrame ?? now)) / 1000, 0.25);
    state.time = Math.min(state.time + seconds * Number($("speed").value), horizon);
    state.playing = state.time < horizon;
  }
  previousFrame = state.playing ? now : null;
  if (state.layers.follow && state.picked !== null) {
    const { x, y } = shownPlans()[0].motions[state.picked].at(state.time);
    camera.moveTo([x, y]);
    stale.add(drawGround).add(drawDiscs);
  }
  const parts = PARTS.filter((part) => stale.has(part));
  stale.clear();
  for (const part of parts) part();
  if (state.playing) redraw(drawDiscs, showTime);
}

function markFault(fault) {
  if (state.fault === fault) return;
  state.fault = fault;
  faultList.mark(fault);
  redraw(drawGround, drawDiscs);
}

function seek(time) {
  state.time = clamp(time, 0, horizon);
  state.playing = false;
  redraw(drawDiscs, showTime);
}

/** Moves by tenths of a second of playing time. */
const step = (steps) => seek(state.time + (steps * Number($("speed").value)) / 10);

function togglePlay() {
  state.playing = !state.playing;
  if (state.playing && state.time >= horizon) state.time = 0;
  redraw(drawDiscs, showTime);
}

function changeSpeed(notches) {
  $("speed").selectedIndex = clamp($("speed").selectedIndex + notches, 0, $("speed").length - 1);
}

function zoom(...how) {
  camera.zoom(...how);
  redraw(drawGround, drawDiscs);
}

/** Moves the camera in a way that ends any following. */
function steer(move) {
  move();
  state.layers.follow = false;
  redraw(drawGround, drawDiscs, showLayers);
}

const pan = (dx, dy) => steer(() => camera.pan(dx, dy));
const fit = () => steer(() => camera.fit());

function pick(k) {
  state.picked = k;
  state.found = [];
  markFault(null);
  if (k !== null) timeline.reveal(k);
  redraw(drawRows, drawGround, drawDiscs, showAgent, showTime);
}

/** The item `offset` places after `item`, going round; from no item, the first or the last. */
function cycle(items, item, offset) {
  const index = items.indexOf(item);
  return items.at(index < 0 ? Math.min(offset, 0) : (index + offset) % items.length) ?? null;
}

const pickNext = (offset) => pick(cycle(timeline.order, state.picked, offset));

function hover(k) {
  if (state.hovered === k) return;
  state.hovered = k;
  redraw(drawRows, drawDiscs);
}

function goToFault(fault) {
  if (fault === null) return;
  if (fault.plan.second && !state.layers.overlay) toggleLayer("overlay");
  pick(fault.agent in agents ? fault.agent : null);
  markFault(fault);
  seek(fault.time);
  steer(() => camera.approach(fault.place, agents[fault.agent]?.radius ?? data.radius));
}

const nextFault = (offset) => goToFault(cycle(shownFaults(), state.fault, offset));

function toggleLayer(layer) {
  state.layers[layer] = !state.layers[layer];
  redraw(...PARTS);
}

function setTheme(theme) {
  const root = document.documentElement;
  root.dataset.theme = theme;
  state.palette = data[theme];
  for (const name of ["backdrop", "text", "muted", "fault"])
    root.style.setProperty(`--${name}`, state.palette[name]);
  redraw(...PARTS);
}

const toggleTheme = () => setTheme(state.palette === data.dark ? "light" : "dark");
