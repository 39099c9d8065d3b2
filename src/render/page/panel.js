// The text beside the stage: the plans' figures, the faults and the picked agent.

const note = (text) => element("p", { className: "note" }, text);
const badge = (text, tone) => element("span", { className: `badge ${tone}` }, text);

/** A table with a column for each plan. A row is a heading and a function from a plan to its cell. */
function planTable(columns, rows) {
  const heading = ({ label, second }) =>
    element("th", { scope: "col", title: label, className: second ? "mark second" : "mark" }, label);
  const head = plans.length > 1 ? [element("tr", {}, element("td", {}), ...columns.map(heading))] : [];
  const body = rows.map(([name, cell]) => {
    const cells = columns.map((plan) => element("td", {}, cell(plan) ?? "–"));
    return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
  });
  return element("table", {}, ...head, ...body);
}

function showSummary() {
  const { grid, roadmap } = data;
  const map = grid
    ? `${grid.width} × ${grid.height} grid${data.frame ? `, ${brief(units.scale)} m a cell` : ""}`
    : `roadmap of ${roadmap.vertices.length.toLocaleString("en")} vertices`;
  const moving = obstacles.length > 0 ? [count(obstacles.length, "moving obstacle")] : [];
  $("summary").textContent = [count(agents.length, "agent"), ...moving, map].join(" · ");
  $("legend-obstacle").hidden = obstacles.length === 0;
  $("legend-fault").hidden = faults.length === 0;
}

function showPlans() {
  const sumOfCosts = ({ motions }) => motions.reduce((sum, { cost }) => sum + cost, 0);
  const makespan = ({ motions }) => motions.reduce((most, { cost }) => Math.max(most, cost), 0);
  const ifPlanned = (figure) => (plan) => (plan.motions.length > 0 ? units.time(figure(plan)) : null);
  const status = (plan) =>
    plan.faults.length + plan.remarks.length > 0
      ? badge(plan.recorded ? "collided" : "invalid", "bad")
      : badge(plan.recorded ? "recorded" : plan.status, plan.paths.length > 0 ? "good" : "");
  const rows = [
    ["Status", status],
    ["Sum of costs", ifPlanned(sumOfCosts)],
    ["Lower bound", ({ lowerBound }) => (lowerBound === null ? null : units.time(lowerBound))],
    ["Makespan", ifPlanned(makespan)],
    ["Faults", (plan) => (plan.faults.length > 0 ? plan.faults.length.toLocaleString("en") : null)],
  ].filter(([, cell]) => plans.some((plan) => cell(plan) !== null));
  const notes = plans.flatMap(({ label, reason, remarks }) =>
    [...(reason === null ? [] : [reason]), ...remarks.slice(0, 5)].map((text) =>
      note(plans.length > 1 ? `${label}: ${text}` : text),
    ),
  );
  $("plans").append(
    element("h2", {}, plans[0]?.recorded ? "Run" : plans.length > 1 ? "Plans" : "Plan"),
    plans.length > 0 ? planTable(plans, rows) : note("No solution was given. This is the instance alone."),
    ...notes,
    ...(data.caption?.split("\n").map(note) ?? []),
  );
}

/** The list of faults, which grows as it is scrolled so that thousands do not hold up the page. */
const faultList = {
  /** Makes sure that the first `length` faults are listed. */
  extend(length) {
    for (const fault of faults.slice($("faults").children.length, length)) {
      const text = plans.length > 1 ? `${fault.plan.label}: ${fault.headline}` : fault.headline;
      const [time, detail] = [element("b", {}, units.time(fault.time)), element("small", {}, fault.message)];
      const button = element("button", {}, time, text, detail);
      $("faults").append(element("li", {}, button));
    }
  },

  mark(fault) {
    $("faults").querySelector("[aria-current]")?.removeAttribute("aria-current");
    if (fault === null) return;
    const index = faults.indexOf(fault);
    this.extend(index + 20);
    const button = $("faults").children[index].firstChild;
    button.setAttribute("aria-current", "true");
    button.scrollIntoView({ block: "nearest" });
  },
};

function agentTables(k) {
  const { start, goal, radius, speed, alone } = agents[k];
  const delay = ({ motions }) =>
    (alone === null ? "≤ " : alone.exact ? "" : "≈ ") + units.time(delayOf(k, motions[k]));
  const waits = ({ waits, waited }) =>
    waits.length > 0 ? `${units.time(waited)} (${waits.length}×)` : "none";
  const planned = planTable(tracks, [
    ["Cost", ({ motions }) => units.time(motions[k].cost)],
    ["Delay", delay],
    ["Waits", ({ motions }) => waits(motions[k])],
    ["Distance", ({ motions }) => units.length(motions[k].length)],
  ]);
  const facts = [
    ["Now", element("span", { id: "now" })],
    ["Start", units.place(start)],
    ["Goal", units.place(goal)],
    ["Radius, speed", `${units.length(radius)}, ${units.speed(speed)}`],
  ].map(([name, cell]) => element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, cell)));
  return [...(tracks.length > 0 ? [planned] : []), element("table", {}, ...facts)];
}

function showAgent() {
  const k = state.picked;
  if (k === null) {
    $("agent").replaceChildren(
      note(`Or click a disc${tracks.length > 0 ? " or a row of the timeline" : ""}.`),
    );
    return;
  }
  const swatch = element("span", { className: "swatch" }, String(k));
  Object.assign(swatch.style, { background: hueOf(k).fill, color: hueOf(k).ink });
  const waits = shownTracks()[0].motions[k].waits.map(({ from, to }) =>
    element("button", { value: from, title: "Go to this wait" }, `waits ${fixed(from)}–${fixed(to)}`),
  );
  $("agent").replaceChildren(
    element("h3", { title: nameOf(k) }, swatch, element("bdi", { id: "name" }, nameOf(k))),
    ...agentTables(k),
    element("div", { id: "waits" }, ...waits),
  );
}

function showTime() {
  $("time").textContent = state.time < 1000 ? units.time(state.time) : fixed(state.time, 0);
  $("slider").value = state.time;
  $("play").ariaLabel = state.playing ? "Pause" : "Play";
  $("playhead").style.transform = `translateX(${timeline.x(state.time)}px)`;
  if (state.picked === null) return;
  const motion = shownTracks()[0].motions[state.picked];
  const { x, y, waits } = motion.at(state.time);
  const doing = waits ? "waits at" : state.time < motion.cost ? "drives at" : "rests at";
  $("now").textContent = `${doing} ${units.place([x, y])}`;
}

function showLayers() {
  for (const button of $("layers").children) {
    button.ariaPressed = state.layers[button.dataset.layer];
    button.hidden = button.dataset.layer === "overlay" && plans.length < 2;
  }
}
