// The text beside the stage: the plans' figures, the faults, and the switches of the layers.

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
  $("summary").textContent = [count(agents.length, shift ? "robot" : "agent"), ...moving, map].join(" · ");
  for (const part of document.querySelectorAll("[data-uses]")) part.hidden = !uses[part.dataset.uses];
}

function showPlans() {
  const sumOfCosts = ({ motions }) => motions.reduce((sum, { cost }) => sum + cost, 0);
  const makespan = ({ motions }) => motions.reduce((most, { cost }) => Math.max(most, cost), 0);
  const ifPlanned = (figure) => (plan) => (plan.motions.length > 0 ? units.time(figure(plan)) : null);
  const boundOn = (objective) => (plan) =>
    plan.objective === objective && plan.lowerBound !== null ? units.time(plan.lowerBound) : null;
  const total = (kind) => (plan) => {
    const sum = plan.motions.reduce((sum, motion) => sum + motion[kind].length, 0);
    return sum > 0 ? sum.toLocaleString("en") : null;
  };
  const status = (plan) =>
    plan.faults.length + plan.remarks.length > 0
      ? badge(plan.recorded ? "collided" : "invalid", "bad")
      : badge(plan.recorded ? "recorded" : plan.status, plan.motions.length > 0 ? "good" : "");
  const rows = [
    ["Status", status],
    ["Sum of costs", ifPlanned(sumOfCosts)],
    ["Lower bound", boundOn("sum-of-costs")],
    ["Makespan", ifPlanned(makespan)],
    ["Makespan bound", boundOn("makespan")],
    ["Stalls", total("stalls")],
    ["Breakdowns", total("breakdowns")],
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

function showLayers() {
  $("heat-key").hidden = !(shift && state.layers.heat);
  for (const button of $("layers").children) button.ariaPressed = state.layers[button.dataset.layer];
}
