// Ties keys, pointers and buttons to actions, and starts the page.

const KEYS = {
  " ": togglePlay,
  ",": () => step(-1),
  ".": () => step(1),
  "<": () => step(-10),
  ">": () => step(10),
  home: () => seek(0),
  end: () => seek(horizon),
  "[": () => changeSpeed(-1),
  "]": () => changeSpeed(1),
  "+": () => zoom(1.5),
  "=": () => zoom(1.5),
  "-": () => zoom(1 / 1.5),
  0: fit,
  arrowleft: () => pan(60, 0),
  arrowright: () => pan(-60, 0),
  arrowup: () => pan(0, 60),
  arrowdown: () => pan(0, -60),
  j: () => pickNext(1),
  k: () => pickNext(-1),
  escape: () => pick(null),
  "/": () => $("find").select(),
  f: () => toggleLayer("follow"),
  n: () => nextFault(1),
  b: () => nextFault(-1),
  p: () => toggleLayer("paths"),
  t: () => toggleLayer("trails"),
  g: () => toggleLayer("ends"),
  s: () => toggleLayer("stops"),
  m: () => toggleLayer("margins"),
  v: () => toggleLayer("names"),
  l: () => toggleLayer("numbers"),
  o: () => toggleLayer("overlay"),
  r: () => toggleLayer("orders"),
  h: () => toggleLayer("heat"),
  d: toggleTheme,
  "?": () => $("keys").showModal(),
};

function onKey(event) {
  const [key, { target }] = [event.key.toLowerCase(), event];
  // Some keyboards type brackets with AltGr, which also reports Ctrl and Alt.
  const shortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
  if (shortcut || (event.altKey && key.startsWith("arrow")) || $("keys").open) return;
  if (target === $("find")) {
    if (key === "enter" || key === "escape") target.blur();
    return;
  }
  // A focused control keeps the keys by which it is worked.
  if (key.startsWith("arrow") && target.matches("input, select")) return;
  if (key === " " && target.matches("button")) return;
  if (!Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  KEYS[key]();
}

/** A drag pans, two fingers also zoom, and a press that hardly moves is a click. */
function listenToStage(stage) {
  const pressed = new Map();
  let travel = 0;
  stage.onpointerdown = (event) => {
    if (event.button !== 0) return;
    if (pressed.size === 0) travel = 0;
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    stage.setPointerCapture(event.pointerId);
  };
  stage.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    const from = pressed.get(pointerId);
    if (!from) {
      hover(agentAt(x, y));
      stage.style.cursor = state.hovered !== null || faultAt(x, y) ? "pointer" : "";
      $("pointer").textContent = describePixel(x, y);
      return;
    }
    travel = Math.max(travel, Math.hypot(x - from[0], y - from[1]));
    if (travel <= 3) return;
    const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
    const gap = ([fromX, fromY]) => Math.max(Math.hypot(fromX - other[0], fromY - other[1]), 1);
    pressed.set(pointerId, [x, y]);
    pan((x - from[0]) / pressed.size, (y - from[1]) / pressed.size);
    if (other) zoom(gap([x, y]) / gap(from), (x + other[0]) / 2, (y + other[1]) / 2);
  };
  stage.onpointerup = ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pressed.delete(pointerId) || travel > 3) return;
    const fault = faultAt(x, y);
    if (fault) goToFault(fault);
    else pick(agentAt(x, y));
  };
  stage.onpointercancel = ({ pointerId }) => pressed.delete(pointerId);
  stage.onpointerleave = () => {
    hover(null);
    $("pointer").textContent = "";
  };
  stage.onwheel = (event) => {
    // Inside a notebook, the wheel scrolls the notebook until the plan has been clicked.
    if (window.top !== window && !document.hasFocus()) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY);
  };
}

function listenToTimeline(scroller) {
  const agentUnder = ({ clientY }) => timeline.agentAt(clientY - scroller.getBoundingClientRect().top);
  scroller.onscroll = () => redraw(drawRows);
  scroller.onpointerleave = () => hover(null);
  $("extent").onpointermove = (event) => hover(agentUnder(event));
  $("extent").onclick = (event) => {
    pick(agentUnder(event));
    if (event.offsetX >= timeline.left) seek(timeline.timeAt(event.offsetX));
  };
  if (shift) for (const option of $("order").querySelectorAll("[value=cost], [value=delay]")) option.remove();
  $("order").onchange = ({ target }) => {
    timeline.sort(target.value);
    redraw(drawRows);
  };
  $("extent").style.height = $("timeline").style.height = `${agents.length * ROW}px`;
  $("timeline").hidden = fullPlans.length === 0;
  $("timeline-head").style.visibility = fullPlans.length === 0 ? "hidden" : "";
}

function listenToPanel() {
  const list = $("faults");
  list.onscroll = () => {
    if (list.scrollTop + 2 * list.clientHeight > list.scrollHeight)
      faultList.extend(list.children.length + 100);
  };
  list.onclick = ({ target }) => goToFault(faults[[...list.children].indexOf(target.closest("li"))] ?? null);
  $("find").oninput = ({ target }) => find(target.value);
  $("agent").onclick = ({ target }) => {
    const button = target.closest("button:enabled");
    if (button) seek(Number(button.value));
  };
  for (const button of $("layers").children) button.onclick = () => toggleLayer(button.dataset.layer);
}

function listenToButtons() {
  const keys = { play: " ", "zoom-in": "+", "zoom-out": "-", fit: "0", theme: "d", help: "?" };
  for (const [id, key] of Object.entries(keys)) $(id).onclick = KEYS[key];
  $("slider").oninput = ({ target }) => seek(Number(target.value));
  // After a click with the mouse, Space still plays, and does not press that button again.
  addEventListener("click", ({ detail, target }) => detail > 0 && target.closest("button")?.blur());
  addEventListener("keydown", onKey);
}

/** Offers round speeds on both sides of the one that plays the plan in about its duration. */
function offerSpeeds() {
  const usual = roundDown((horizon / data.duration) * 1.5);
  const speeds = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, ...(shift ? [20, 50] : [])].map((factor) =>
    roundDown(usual * factor * 1.3),
  );
  for (const speed of new Set([...speeds, 1].sort((a, b) => a - b).map(brief))) {
    $("speed").add(new Option(`${speed}×`, speed, false, speed === brief(usual)));
  }
}

function start() {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  dark.onchange = () => setTheme(data.theme ?? (dark.matches ? "dark" : "light"));
  dark.onchange();
  document.querySelector("footer").hidden = fullPlans.length + obstacles.length === 0;
  document.body.classList.toggle("shift", shift !== null);
  $("slider").max = horizon;
  $("fault-section").hidden = faults.length === 0;
  showSummary();
  if (shift) showShift();
  else showPlans();
  faultList.extend(100);
  offerSpeeds();
  listenToStage($("discs"));
  listenToTimeline($("scroller"));
  listenToPanel();
  listenToButtons();
  const resize = () => {
    camera.resize($("stage").clientWidth, $("stage").clientHeight);
    redraw(...PARTS);
  };
  resize();
  new ResizeObserver(resize).observe($("stage"));
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  state.playing = fullPlans.length > 0 && faults.length === 0 && data.at === null && !calm;
}

start();
