// The text beside the stage for a shift: its figures, and the card of the picked robot with its present order.

const percent = (share) => `${fixed(100 * share, 1)}%`;

const doneTimes = Float64Array.from(orders, ({ done }) => done).sort();
const keptOrders = orders.filter(({ isDropped }) => !isDropped);

function showShift() {
  const shares = shift.timeShares.filter(([, share]) => share > 0);
  const rows = shares.map(([name, share]) => [name[0].toUpperCase() + name.slice(1), percent(share)]);
  $("plans").append(
    element("h2", {}, "Shift"),
    factTable([["Orders", element("span", { id: "progress" })]]),
    factTable(shift.figures),
    element("details", {}, element("summary", {}, "How the robots spend their time"), factTable(rows)),
    ...(data.caption?.split("\n").map(note) ?? []),
  );
  $("agent-heading").textContent = "Robot";
  $("find").placeholder = "Find a robot, an order or a place";
  $("heat-key").textContent = `Deepest red: ${count(Math.round(shift.heat.most), "second")} of waiting.`;
}

const ACTIVITIES = {
  drives: "Drives",
  turns: "Turns",
  serves: "Serves",
  waits: "Waits",
  stalls: "Stalls",
  broken: "Broken down",
  rests: "Idle",
};

/** The assignment whose stops the card lists. They are listed anew only when it changes, so that they can be clicked. */
let listedFrom;

function showRobot(k) {
  const motion = plans[0].motions[k];
  const spent = Object.entries(ACTIVITIES).map(([activity, name]) => [
    name,
    activity === "waits" ? motion.waited : motion.timeSpent(activity) + (activity === "drives" ? motion.creeping : 0),
  ]);
  const shares = spent.filter(([, time]) => time > 0).map(([name, time]) => [name, percent(time / horizon)]);
  const breakdowns = motion.breakdowns.map(({ from, to }) =>
    element("button", { value: from, title: "Go to this time" }, `broken down ${clock(from)}–${clock(to)}`),
  );
  listedFrom = undefined;
  $("agent").replaceChildren(
    cardHeading(k),
    factTable([
      ["Now", element("span", { id: "now" })],
      ["Order", element("bdi", { id: "present-order" })],
    ]),
    colouredList(k, []),
    factTable([...shares, ["Distance", units.length(motion.length)]]),
    element("div", { id: "waits" }, ...breakdowns),
  );
}

function listStops(assignment) {
  const items = (assignment?.order.stops ?? []).map(({ at, served }, n) => {
    const groups = data.groups.filter(([, points]) => points.some((point) => distance(point, at) === 0));
    const text = [...groups.slice(0, 1).map(([name]) => name), units.place({ at })].join(" ");
    const parts = [element("b", {}, String(n)), element("bdi", {}, text), element("small", {})];
    const link = served < Infinity ? { value: served - 0.001, title: "Go to this stop" } : { disabled: true };
    return element("li", {}, element("button", link, ...parts));
  });
  $("stops").replaceChildren(...items);
}

function showRobotProgress(k) {
  const [motion, assignment] = [plans[0].motions[k], assignmentAt(k, state.time)];
  const { order } = assignment ?? {};
  const isServing = motion.spanAt(state.time)?.activity === "serves";
  $("now").replaceChildren(...(isServing ? ["serves a stop"] : describeActivity(motion)));
  $("present-order").textContent = order ? `${order.id}, came at ${clock(order.time)}` : "none";
  if (listedFrom !== assignment?.from) listStops(assignment);
  listedFrom = assignment?.from;
  $("stops")
    .querySelectorAll("small")
    .forEach((status, n) => {
      const { served } = order.stops[n];
      status.parentElement.classList.toggle("served", state.time >= served);
      if (served === Infinity) status.textContent = "not served";
      else status.textContent = state.time >= served ? "served" : `by ${clock(served)}`;
    });
}

function showShiftProgress() {
  const done = firstAfter(doneTimes, state.time, (time) => time);
  const open = firstAfter(keptOrders, state.time, ({ time }) => time) - done;
  $("progress").textContent = `${done.toLocaleString("en")} done, ${open.toLocaleString("en")} open`;
  if (state.picked !== null) showRobotProgress(state.picked);
}
