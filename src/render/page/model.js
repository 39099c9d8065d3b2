// The data of the page, and what follows from it. The scripts are joined into one module, in which each
// uses only those before it.

const data = JSON.parse(document.getElementById("data").textContent);
const { agents, obstacles, plans, horizon } = data;

/** The motion of one disc: at rest before its first waypoint and after its last. */
class Motion {
  constructor(waypoints) {
    this.waypoints = waypoints;
    this.cost = waypoints.at(-1)[2];
    this.length = 0;
    /** The stretches of driving or waiting, as `{waits, from, to}`. */
    this.spans = [];
    for (let k = 1; k < waypoints.length; k++) {
      const [[ax, ay, from], [bx, by, to]] = [waypoints[k - 1], waypoints[k]];
      const distance = Math.hypot(bx - ax, by - ay);
      const [waits, last] = [distance === 0, this.spans.at(-1)];
      this.length += distance;
      if (last?.waits === waits) last.to = to;
      else if (to > from) this.spans.push({ waits, from, to });
    }
    this.waits = this.spans.filter((span) => span.waits);
    this.waited = this.waits.reduce((sum, { from, to }) => sum + to - from, 0);
  }

  /** The index of the first waypoint after time `t`. */
  next(t) {
    let [low, high] = [0, this.waypoints.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.waypoints[middle][2] <= t) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The position at time `t`, the whole of the move under way, and whether the disc waits. */
  at(t) {
    const next = this.next(t);
    const from = this.waypoints[Math.max(next - 1, 0)];
    const to = this.waypoints[next] ?? from;
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const share = to[2] > from[2] ? (t - from[2]) / (to[2] - from[2]) : 0;
    const waits = dx === 0 && dy === 0 && t < this.cost;
    return { x: from[0] + dx * share, y: from[1] + dy * share, dx, dy, waits };
  }

  /** The corners of the line driven between two times. */
  between(from, to) {
    const [a, b] = [this.at(from), this.at(to)];
    return [[a.x, a.y], ...this.waypoints.slice(this.next(from), this.next(to)), [b.x, b.y]];
  }
}

for (const obstacle of obstacles) obstacle.motion = new Motion(obstacle.path);
plans.forEach((plan, k) => {
  plan.second = k > 0;
  plan.motions = plan.paths.map((path) => new Motion(path));
});

/** The plans that have paths. */
const tracks = plans.filter((plan) => plan.motions.length > 0);
/** What is drawn when there is no plan: every agent at its start. */
const standing = { second: false, motions: agents.map(({ start }) => new Motion([[...start, 0]])) };
const faults = plans
  .flatMap((plan) => plan.faults.map((fault) => ({ ...fault, plan })))
  .sort((a, b) => a.time - b.time);

const nameOf = (k) => agents[k].name ?? `agent ${k}`;

/** How much later an agent arrives than it could alone. Where that is not known, an estimate or a bound. */
function delayOf(k, motion) {
  const { alone, start, goal, speed } = agents[k];
  if (alone === null) return motion.cost - Math.hypot(goal[0] - start[0], goal[1] - start[1]) / speed;
  return alone.exact ? motion.cost - alone.cost : Math.max(motion.cost - alone.cost, motion.waited);
}

/** What the user can change. */
const state = {
  time: data.at ?? 0,
  playing: false,
  picked: null,
  hovered: null,
  fault: null,
  palette: data.light,
  layers: {
    paths: !data.crowded,
    trails: data.crowded,
    ends: !data.crowded,
    numbers: true,
    overlay: true,
    follow: false,
  },
};

function shownTracks() {
  const shown = tracks.filter((plan) => state.layers.overlay || !plan.second);
  return shown.length > 0 ? shown : [standing];
}

const shownFaults = () => faults.filter(({ plan }) => state.layers.overlay || !plan.second);

/** So many that they would hide the discs. They are then faint, and stand out only around their time. */
const manyFaults = faults.length > 50;
const boldFaults = () =>
  shownFaults().filter(({ time }) => !manyFaults || Math.abs(time - state.time) < horizon / 400);

const hueOf = (k) => state.palette.agents[k % state.palette.agents.length];
