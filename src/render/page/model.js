// The data of the page, and what follows from it. The scripts are joined into one module, in which each
// uses only those before it.

const data = JSON.parse(document.getElementById("data").textContent);
const { agents, obstacles, plans, horizon, shift } = data;

/** The index of the first item whose time is after `t`. The items are in order of time. */
function firstAfter(items, t, timeOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= t) low = middle + 1;
    else high = middle;
  }
  return low;
}

const distance = ([ax, ay], [bx, by]) => Math.hypot(bx - ax, by - ay);
const lengthOf = (points) =>
  points.reduce((sum, point, k) => sum + distance(points[k - 1] ?? point, point), 0);

/** The motion of one disc, and what it does on the way. `track.rs` describes the fields that it is made of. */
class Motion {
  constructor({ path, presence = [0, null], spans = [], creeping = 0, services = [], headings = [] }) {
    this.waypoints = path;
    this.cost = path.at(-1)[2];
    this.length = lengthOf(path);
    this.appears = presence[0];
    this.vanishes = presence[1] ?? Infinity;
    this.spans = spans.map(([activity, to, leader], k) => {
      return { activity, from: spans[k - 1]?.[1] ?? 0, to, leader: leader in agents ? leader : null };
    });
    this.services = services.map(([from, to]) => ({ from, to }));
    this.headings = headings;
    this.waits = this.episodes("waits");
    this.stalls = this.episodes("stalls");
    this.breakdowns = this.episodes("broken");
    this.creeping = creeping;
    this.waited = this.timeSpent("waits") - creeping;
  }

  /** Each unbroken time of one activity, with all the agents that this one waits for in it. */
  episodes(activity) {
    const found = [];
    for (const { from, to, leader } of this.spans.filter((span) => span.activity === activity)) {
      if (found.at(-1)?.to !== from) found.push({ activity, from, to, leaders: [] });
      const episode = found.at(-1);
      episode.to = to;
      if (leader !== null && !episode.leaders.includes(leader)) episode.leaders.push(leader);
    }
    return found;
  }

  timeSpent(activity) {
    return this.spans.reduce((sum, span) => sum + (span.activity === activity ? span.to - span.from : 0), 0);
  }

  isPresent(t) {
    return this.appears <= t && t < this.vanishes;
  }

  /** The span under way at time `t`. There is none after the last waypoint. */
  spanAt(t) {
    return this.spans[firstAfter(this.spans, t, ({ to }) => to)];
  }

  /** How many stops have been served by time `t`, which is also the number of the next one. */
  served(t) {
    return firstAfter(this.services, t, ({ to }) => to);
  }

  /** The way in which the agent faces at time `t`, or null if it turns in no time. */
  heading(t) {
    if (this.headings.length === 0) return null;
    const next = firstAfter(this.headings, t, ([time]) => time);
    const [begin, from] = this.headings[Math.max(next - 1, 0)];
    const [end, to] = this.headings[next] ?? [begin, from];
    return end > begin ? from + ((to - from) * (t - begin)) / (end - begin) : from;
  }

  /** The index of the first waypoint after time `t`. */
  next(t) {
    return firstAfter(this.waypoints, t, (waypoint) => waypoint[2]);
  }

  /** The position at time `t`, and the whole of the move under way. */
  at(t) {
    const next = this.next(t);
    const from = this.waypoints[Math.max(next - 1, 0)];
    const to = this.waypoints[next] ?? from;
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const share = to[2] > from[2] ? (t - from[2]) / (to[2] - from[2]) : 0;
    return { x: from[0] + dx * share, y: from[1] + dy * share, dx, dy };
  }

  /** The corners of the line driven between two times. */
  between(from, to) {
    const [a, b] = [this.at(from), this.at(to)];
    return [[a.x, a.y], ...this.waypoints.slice(this.next(from), this.next(to)), [b.x, b.y]];
  }
}

for (const obstacle of obstacles) obstacle.motion = new Motion(obstacle.track);
plans.forEach((plan, k) => {
  plan.second = k > 0;
  plan.motions = plan.tracks.map((track) => new Motion(track));
});

/** The plans that have paths. */
const fullPlans = plans.filter((plan) => plan.motions.length > 0);
/** What is drawn when there is no plan: every agent at its start. */
const standing = {
  second: false,
  motions: agents.map(
    ({ start, startHeading }) =>
      new Motion({ path: [[...start.at, 0]], headings: startHeading === null ? [] : [[0, startHeading]] }),
  ),
};
const faults = plans
  .flatMap((plan) => plan.faults.map((fault) => ({ ...fault, plan })))
  .sort((a, b) => a.time - b.time);

const nameOf = (k) => agents[k].name ?? `${shift ? "robot" : "agent"} ${k}`;

/** The points that an agent has to visit, in order. */
const taskOf = ({ start, stops, goal }) =>
  [start, ...stops.map(({ place }) => place), goal].filter((place) => place !== null).map(({ at }) => at);

/** The orders of a shift. A stop that is never served, and an order that is never done, have an infinite time. */
const orders = (shift?.orders ?? []).map(([id, time, places, isDropped]) => {
  const stops = places.map(([x, y, served]) => ({ at: [x, y], served: served ?? Infinity }));
  return { id, time, stops, isDropped, done: stops.at(-1).served };
});

/** The order that a robot of a shift has at time `t`, with the time for which it has it, or null. */
function assignmentAt(k, t) {
  const changes = shift.assignments[k];
  const next = firstAfter(changes, t, ([time]) => time);
  const [from, index = null] = changes[next - 1] ?? [];
  return index === null ? null : { order: orders[index], from, to: changes[next]?.[0] ?? horizon };
}

/** Which parts of the model the instance uses. The page shows no control and no key for the others. */
const uses = {
  obstacles: obstacles.length > 0,
  faults: faults.length > 0,
  overlay: plans.length > 1,
  turning: agents.some(({ turnSpeed }) => turnSpeed !== null),
  stops: agents.some(({ stops }) => stops.length > 0),
  serving: shift !== null || agents.some(({ stops }) => stops.length > 0),
  shift: shift !== null,
  ends: shift === null,
  parking: data.parking.length > 0,
  groups: data.groups.length > 0,
  margins: agents.some(({ margin }) => margin > 0),
  release: agents.some((agent) => [agent, ...agent.stops].some(({ release }) => release > 0)),
  absence:
    agents.some(({ enters, leaves }) => enters || leaves) ||
    obstacles.some(({ motion }) => motion.appears > 0 || motion.vanishes < Infinity),
  names: data.roadmap?.names.length > 0,
  stalls: fullPlans.some(({ motions }) => motions.some(({ stalls }) => stalls.length > 0)),
  breakdowns: fullPlans.some(({ motions }) => motions.some(({ breakdowns }) => breakdowns.length > 0)),
  leaders: fullPlans.some(({ motions }) =>
    motions.some(({ waits }) => waits.some(({ leaders }) => leaders.length > 0)),
  ),
};

/**
 * How much later an agent arrives than it could alone. Where that is not known, this is an estimate or a bound. In the
 * run of a plan, it is how much later the agent arrives than planned.
 */
function delayOf(k, motion) {
  if (data.isRunOfPlan) return motion.cost - plans[1].motions[k].cost;
  const { alone, release, stops, speed } = agents[k];
  if (alone === null) {
    const service = stops.reduce((sum, { wait }) => sum + wait, 0);
    return motion.cost - (release + service + lengthOf(taskOf(agents[k])) / speed);
  }
  return alone.exact ? motion.cost - alone.cost : Math.max(motion.cost - alone.cost, motion.waited);
}

/** What the user can change. */
const state = {
  time: data.at ?? 0,
  playing: false,
  picked: null,
  hovered: null,
  fault: null,
  /** The places that a search has found, each with its `name` and the point `at` which it lies. */
  found: [],
  palette: data.light,
  layers: {
    paths: shift ? agents.length <= 20 : !data.crowded,
    trails: data.crowded || shift !== null,
    ends: !data.crowded && shift === null,
    orders: true,
    heat: false,
    stops: !data.crowded,
    margins: true,
    names: true,
    numbers: true,
    overlay: true,
    follow: false,
  },
};

function shownPlans() {
  const shown = fullPlans.filter((plan) => state.layers.overlay || !plan.second);
  return shown.length > 0 ? shown : [standing];
}

const shownFaults = () => faults.filter(({ plan }) => state.layers.overlay || !plan.second);

/** So many that they would hide the discs. They are then faint, and stand out only around their time. */
const manyFaults = faults.length > 50;
const boldFaults = () =>
  shownFaults().filter(({ time }) => !manyFaults || Math.abs(time - state.time) < horizon / 400);

const hueOf = (k) => state.palette.agents[k % state.palette.agents.length];
