// The marks of the places that matter to the agents: starts, stops, goals and release times.

/** How strongly an agent is drawn: the others fade while one is picked. */
function emphasis(k) {
  return state.picked === null || state.picked === k || state.fault?.other === k ? 1 : 0.35;
}

/** The agents whose marks of one layer are drawn. The picked agent's always are. */
const agentsIn = (layer) =>
  state.layers[layer] ? [...agents.keys()] : state.picked === null ? [] : [state.picked];

/** Goals go last, since one agent often ends where another starts, and a goal has a number to read. */
function drawEnds(pen) {
  if (shift) return;
  if (state.layers.ends) for (const at of data.listedGoals) drawListedGoal(pen, at);
  for (const draw of [drawStart, drawGoal]) for (const k of agentsIn("ends")) draw(pen, k);
}

function drawStart(pen, k) {
  const { start, startHeading } = agents[k];
  const [x, y, radius] = [camera.x(start.at[0]), camera.y(start.at[1]), camera.radius(agents[k].radius)];
  const size = clamp(radius * 0.3, k === state.picked || !data.crowded ? 2.5 : 1.5, 7);
  circle(pen, x, y, size);
  fill(pen, state.palette.floor);
  stroke(pen, hueOf(k).fill, clamp(radius / 7, 1, 2), emphasis(k));
  drawPointer(pen, k, x, y, startHeading, size);
}

/** A dashed square for a goal that agents may choose. */
function drawListedGoal(pen, at) {
  const [x, y, half] = [camera.x(at[0]), camera.y(at[1]), Math.max(camera.radius(data.radius) * 0.7, 3)];
  if (!camera.sees(x, y, half)) return;
  pen.beginPath();
  pen.roundRect(x - half, y - half, 2 * half, 2 * half, half * 0.36);
  stroke(pen, state.palette.muted, 1, 1, [2, 3]);
}

/** A square that the disc covers once it has arrived. */
function drawGoal(pen, k) {
  const { goal, goalHeading } = agents[k];
  if (goal === null) return;
  const [colour, alpha] = [hueOf(k).fill, emphasis(k)];
  const half = Math.max(camera.radius(agents[k].radius) * 0.8, k === state.picked || !data.crowded ? 4.5 : 0);
  const width = clamp(half / 6, 1, 2);
  const [x, y] = [camera.x(goal.at[0]), camera.y(goal.at[1])];
  if (!camera.sees(x, y, half)) return;
  pen.beginPath();
  pen.roundRect(x - half + width / 2, y - half + width / 2, 2 * half - width, 2 * half - width, half * 0.36);
  fill(pen, state.palette.floor);
  fill(pen, colour, 0.12 * alpha);
  stroke(pen, colour, width, alpha);
  drawPointer(pen, k, x, y, goalHeading, half);
  drawNumber(pen, k, x, y, half * 1.125, state.palette.muted, alpha);
}

function drawNumber(pen, k, x, y, radius, colour, alpha) {
  const size = Math.min(Math.round(radius * Math.min(1, 2.1 / String(k).length)), 20);
  if (!state.layers.numbers || size < 7) return;
  pen.font = font(size, 600);
  write(pen, k, x, y + size * 0.06, colour, alpha);
}

/** An arrowhead outside a start or a goal, if the agent has to face one way there. */
function drawPointer(pen, k, x, y, heading, base) {
  if (heading === null) return;
  const size = clamp(camera.radius(agents[k].radius) * 0.4, 4, 10);
  wedge(pen, x, y, camera.angle(heading), base, base + size);
  fill(pen, hueOf(k).fill, emphasis(k));
}

/** The stops that are drawn, in a list for each place. The lists are kept until other agents' stops are wanted. */
const stopGroups = {
  owner: undefined,
  groups: [],

  get() {
    const owner = state.layers.stops ? "all" : state.picked;
    if (owner === this.owner) return this.groups;
    const stops = agentsIn("stops").flatMap((k) => agents[k].stops.map(({ place }, n) => ({ k, n, place })));
    this.owner = owner;
    this.groups = [...Map.groupBy(stops, ({ place }) => String(place.at)).values()];
    return this.groups;
  },
};

/** The hexagons of the stops in sight. Those of one place stand round it, where a disc does not hide them. */
function layOutStops() {
  return stopGroups.get().flatMap((sharers) => {
    const centre = [camera.x(sharers[0].place.at[0]), camera.y(sharers[0].place.at[1])];
    const radius = sharers.reduce((most, { k }) => Math.max(most, camera.radius(agents[k].radius)), 3);
    const full = clamp(radius * 0.55, state.layers.stops && data.crowded ? 2 : 6.5, 12);
    const reach = radius + full * 0.95;
    if (!camera.sees(...centre, reach + full)) return [];
    const size = Math.min(full, (reach * Math.PI) / sharers.length);
    const step = Math.min((2.2 * size) / reach, TAU / sharers.length);
    return sharers.map(({ k, n }, slot) => {
      const angle = slot * step - TAU / 8;
      return {
        k,
        n,
        centre,
        size,
        x: centre[0] + reach * Math.cos(angle),
        y: centre[1] + reach * Math.sin(angle),
      };
    });
  });
}

/** A stop's hexagon is hollow until the stop has been served. */
function drawStops(pen, { motions }) {
  const badges = layOutStops();
  for (const { k, centre, size, x, y } of badges) {
    pen.beginPath();
    pen.moveTo(...centre);
    pen.lineTo(x, y);
    stroke(pen, hueOf(k).fill, size / 8, emphasis(k));
    circle(pen, ...centre, Math.min(size / 3, 3));
    fill(pen, state.palette.muted, emphasis(k));
  }
  for (const { k, n, size, x, y } of badges) {
    const [hue, alpha, isServed] = [hueOf(k), emphasis(k), n < motions[k].served(state.time)];
    hexagon(pen, x, y, size);
    fill(pen, state.palette.floor);
    if (isServed) fill(pen, hue.fill, alpha);
    stroke(pen, hue.fill, size / 5, alpha);
    drawNumber(pen, n, x, y, size * 1.2, isServed && alpha === 1 ? hue.ink : state.palette.text, alpha);
  }
}

/** The height that a label needs, in pixels. */
const LABEL_HEIGHT = 14;

/** Small text on a plate of the floor's colour. */
function drawLabel(pen, text, x, y) {
  const width = pen.measureText(text).width + 6;
  pen.beginPath();
  pen.roundRect(x - width / 2, y - LABEL_HEIGHT / 2, width, LABEL_HEIGHT, 4);
  fill(pen, state.palette.floor, 0.85);
  write(pen, text, x, y + 0.5, state.palette.muted);
}

/** Above each start, the time of the next release there. While an agent is picked, only its own is given. */
function drawReleases(pen) {
  pen.font = font(11);
  for (const k of state.picked !== null ? [state.picked] : data.crowded ? [] : agentsIn("ends")) {
    const { start, radius, margin, release, nextReleaseFrom } = agents[k];
    if (state.time >= release || (state.time < nextReleaseFrom && k !== state.picked)) continue;
    // The picked agent's name is above its disc.
    const offset = (camera.radius(radius + margin) + 9) * (k === state.picked ? 1.2 : -1);
    const text = `from ${Number(fixed(release))}${units.seconds}`;
    drawLabel(pen, text, camera.x(start.at[0]), camera.y(start.at[1]) + offset);
  }
}
