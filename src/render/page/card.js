// The card of the picked agent: its figures, its task, and what it does at the current time.

/** A table of headings and cells. A row that is false is left out. */
function factTable(facts) {
  const row = ([name, cell]) =>
    element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, cell));
  return element("table", {}, ...facts.filter(Boolean).map(row));
}

/** The figures of an agent in each plan. */
function figureTable(k) {
  const { alone, turnSpeed, stops, enters } = agents[k];
  const mark = alone === null ? "≤ " : alone.exact ? "" : "≈ ";
  const total = (episodes, seconds) =>
    episodes.length > 0 ? `${units.time(seconds)} (${episodes.length}×)` : "none";
  const behindPlan = (motion) => (motion === plans[1].motions[k] ? null : units.time(delayOf(k, motion)));
  const figures = [
    ["Cost", ({ cost }) => units.time(cost)],
    ["Delay", data.isRunOfPlan ? behindPlan : (motion) => mark + units.time(delayOf(k, motion))],
    ["Waits", ({ waits, waited }) => total(waits, waited)],
    uses.stalls && ["Stalls", (motion) => total(motion.stalls, motion.timeSpent("stalls"))],
    uses.breakdowns && ["Broken down", (motion) => total(motion.breakdowns, motion.timeSpent("broken"))],
    turnSpeed !== null && ["Turning", (motion) => units.time(motion.timeSpent("turns"))],
    stops.length > 0 && ["Serving", (motion) => units.time(motion.timeSpent("serves"))],
    enters && ["Entry time", ({ appears }) => units.time(appears)],
    ["Distance", ({ length }) => units.length(length)],
  ];
  const rows = figures.filter(Boolean).map(([name, figure]) => [name, ({ motions }) => figure(motions[k])]);
  return planTable(fullPlans, rows);
}

/** The rows that `showProgress` fills in. */
function progressTable({ headings }) {
  return factTable([
    ["Now", element("span", { id: "now" })],
    headings.length > 0 && ["Heading", element("span", { id: "heading" })],
    uses.margins && ["Clearance", element("span", { id: "clearance" })],
  ]);
}

function taskTable(k) {
  const { start, goal, choices, startHeading, goalHeading } = agents[k];
  const { radius, margin, speed, turnSpeed, release } = agents[k];
  const end = (place, heading) =>
    units.place(place) + (heading === null ? "" : `, ${units.heading(heading)}`);
  return factTable([
    [agents[k].enters ? "Enters at" : "Start", end(start, startHeading)],
    [agents[k].leaves ? "Leaves at" : "Goal", goal === null ? "none" : end(goal, goalHeading)],
    choices > 0 && ["Chosen from", count(choices, "goal")],
    release > 0 && ["Release", units.time(release)],
    ["Radius, speed", `${units.length(radius)}, ${units.speed(speed)}`],
    margin > 0 && ["Margin", units.length(margin)],
    turnSpeed !== null && ["Turn speed", units.turnSpeed(turnSpeed)],
  ]);
}

/** The agent's stops in order. Each leads to the time at which it is served. */
function stopList(k, { services }) {
  const items = agents[k].stops.map(({ place, wait, release }, n) => {
    const time = (word, value) => (value > 0 ? ` ${word} ${Number(fixed(value))}${units.seconds}` : "");
    const text = units.place(place) + time("for", wait) + time("from", release);
    const parts = [element("b", {}, String(n)), element("bdi", {}, text), element("small", {})];
    const link = n in services ? { value: services[n].from, title: "Go to this stop" } : { disabled: true };
    return element("li", {}, element("button", link, ...parts));
  });
  return colouredList(k, items);
}

/** A list of stops in the colour of their agent. */
function colouredList(k, items) {
  const list = element("ol", { id: "stops", ariaLabel: "Stops" }, ...items);
  list.style.setProperty("--hue", hueOf(k).fill);
  list.style.setProperty("--ink", hueOf(k).ink);
  return list;
}

/** A button for each wait, stall and breakdown, which leads to its beginning. */
function haltButtons({ waits, stalls, breakdowns }) {
  const halts = [...waits, ...stalls, ...breakdowns].sort((a, b) => a.from - b.from);
  return halts.map(({ activity, from, to, leaders }) => {
    const whom = leaders.length > 0 ? ` for ${leaders.map(nameOf).join(", ")}` : "";
    const text = `${activity === "broken" ? "broken down" : activity} ${fixed(from)}–${fixed(to)}${whom}`;
    return element("button", { value: from, title: "Go to this time" }, text);
  });
}

function cardHeading(k) {
  const swatch = element("span", { className: "swatch" }, String(k));
  Object.assign(swatch.style, { background: hueOf(k).fill, color: hueOf(k).ink });
  return element("h3", { title: nameOf(k) }, swatch, element("bdi", { id: "name" }, nameOf(k)));
}

function showTask(k) {
  const motion = shownPlans()[0].motions[k];
  $("agent").replaceChildren(
    cardHeading(k),
    progressTable(motion),
    stopList(k, motion),
    ...(fullPlans.length > 0 ? [figureTable(k)] : []),
    element("div", { id: "waits" }, ...haltButtons(motion)),
    taskTable(k),
  );
}

/** What an agent does at the current time, and where. A position is an element, so that it stays on one line. */
function describeActivity(motion) {
  const { x, y } = motion.at(state.time);
  const { activity = "rests", leader = null } = motion.spanAt(state.time) ?? {};
  const whom = leader === null ? "" : ` for ${nameOf(leader)}`;
  if (state.time >= motion.vanishes) return ["has left"];
  if (activity === "unreleased") return ["awaits its release"];
  if (state.time < motion.appears && activity !== "broken")
    return [whom ? `waits${whom}, to enter` : "waits to enter"];
  if (activity === "serves") return [`serves stop ${motion.served(state.time)}`];
  const place = element("span", { className: "position" }, `at ${units.place({ at: [x, y] })}`);
  return [`${activity === "broken" ? "has broken down" : activity}${whom} `, place];
}

/** The gap between an agent's disc and the nearest other one that is on the map. Margins do not count. */
function describeClearance(k, motions) {
  const own = motions[k].at(state.time);
  let [least, neighbour] = [Infinity, null];
  const measure = (motion, radius, name) => {
    if (motion === motions[k] || !motion.isPresent(state.time)) return;
    const { x, y } = motion.at(state.time);
    const gap = distance([x, y], [own.x, own.y]) - radius - agents[k].radius;
    if (gap < least) [least, neighbour] = [gap, name];
  };
  motions.forEach((motion, other) => measure(motion, agents[other].radius, nameOf(other)));
  obstacles.forEach(({ motion, radius }, other) => measure(motion, radius, `obstacle ${other}`));
  return neighbour !== null && isDrawn(k, motions[k]) ? `${units.length(least)} to ${neighbour}` : "–";
}

/** Brings the parts of the card that change with time up to date. */
function showProgress(k) {
  const { motions } = shownPlans()[0];
  const motion = motions[k];
  $("now").replaceChildren(...describeActivity(motion));
  $("heading")?.replaceChildren(isDrawn(k, motion) ? units.heading(motion.heading(state.time)) : "–");
  $("clearance")?.replaceChildren(describeClearance(k, motions));
  $("stops")
    .querySelectorAll("small")
    .forEach((status, n) => {
      const { from, to } = motion.services[n] ?? {};
      const isServed = state.time >= to;
      status.parentElement.classList.toggle("served", isServed);
      if (from === undefined) status.textContent = fullPlans.length > 0 ? "never served" : "";
      else status.textContent = isServed ? "served" : state.time >= from ? "serving" : `due ${fixed(from)}`;
    });
}
