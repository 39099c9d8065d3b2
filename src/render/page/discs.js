// The part of the stage that changes with time: discs, their trails, and faults.

/** The line that each agent has driven, over the fainter whole of its path. */
function drawDriven(pen, { motions }) {
  motions.forEach((motion, k) => {
    camera.trace(pen, motion.between(0, state.time));
    stroke(pen, hueOf(k).fill, pathWidth(), 0.85 * emphasis(k));
  });
}

/** A tail behind each moving agent. Two lengths, one over the other, make it fade. */
function drawTrails(pen, { motions }) {
  const radius = camera.radius(data.radius);
  const [length, hues] = [radius * 5 + 8, state.palette.agents];
  const [width, alpha] = radius < 3 ? [1, 0.4] : [radius * 0.7, 0.2];
  // One stroke for all tails of a colour is much quicker than one each.
  hues.forEach((hue, first) => {
    for (const share of [1, 0.55]) {
      pen.beginPath();
      for (let k = first; k < motions.length; k += hues.length) {
        const since = state.time - (length * share) / camera.scale / agents[k].speed;
        if (since < motions[k].cost && motions[k].isPresent(state.time))
          camera.extend(pen, motions[k].between(since, state.time));
      }
      stroke(pen, hue.fill, width, state.picked === null ? alpha : alpha / 2);
    }
  });
}

/** The seconds of playing for which a ring marks that a disc enters or has left. */
const RIPPLE_SECONDS = 0.5;

/** A ring that closes in on a disc that has just entered, or spreads from where one has just left. */
function drawRipple(pen, motion, radius, colour) {
  const span = (RIPPLE_SECONDS * horizon) / data.duration;
  const hasLeft = state.time >= motion.vanishes;
  const age = (state.time - (hasLeft ? motion.vanishes : motion.appears)) / span;
  if (age < 0 || age >= 1 || (!hasLeft && motion.appears <= 0)) return;
  const { x, y } = motion.at(state.time);
  circle(pen, camera.x(x), camera.y(y), camera.radius(radius) * (1 + 0.8 * (hasLeft ? age : 1 - age)));
  stroke(pen, colour, 2, 0.7 * (1 - age));
}

function drawRipples(pen, { motions }) {
  for (const { motion, radius } of obstacles) drawRipple(pen, motion, radius, state.palette.obstacle);
  motions.forEach((motion, k) => drawRipple(pen, motion, agents[k].radius, hueOf(k).fill));
}

/** Whether an agent is drawn. At the time of a marked fault it is, even if it leaves at that instant. */
function isDrawn(k, motion) {
  const isAtFault = state.fault?.time === state.time && [state.fault.agent, state.fault.other].includes(k);
  return motion.isPresent(state.time) || (isAtFault && state.time === motion.vanishes);
}

/** A pale band round each disc, out to its planned radius. */
function drawMargins(pen, { motions }) {
  agents.forEach(({ radius, margin }, k) => {
    const reach = (radius + margin) * camera.scale;
    if (reach - camera.radius(radius) < 0.5 || !isDrawn(k, motions[k])) return;
    const now = motions[k].at(state.time);
    const [x, y] = [camera.x(now.x), camera.y(now.y)];
    if (!camera.sees(x, y, reach)) return;
    circle(pen, x, y, reach);
    fill(pen, hueOf(k).fill, 0.2 * emphasis(k));
    stroke(pen, hueOf(k).fill, 0.75, 0.45 * emphasis(k));
  });
}

function drawObstacle(pen, obstacle) {
  if (!obstacle.motion.isPresent(state.time)) return;
  const now = obstacle.motion.at(state.time);
  const [x, y, radius] = [camera.x(now.x), camera.y(now.y), camera.radius(obstacle.radius)];
  if (!camera.sees(x, y, radius)) return;
  circle(pen, x, y, radius);
  fill(pen, state.palette.obstacle);
  if (radius < 5) return;
  pen.beginPath();
  for (const offset of [-0.5, 0, 0.5]) {
    const [across, along] = [offset, Math.sqrt(0.7 - offset * offset)].map(
      (part) => part * radius * Math.SQRT1_2,
    );
    pen.moveTo(x + across - along, y + across + along);
    pen.lineTo(x + across + along, y + across - along);
  }
  stroke(pen, state.palette.floor, radius / 8, 0.6);
}

/** Helps to find one of a few small discs on a large map. */
function drawHalo(pen, k, x, y, heading) {
  circle(pen, x, y, 8);
  fill(pen, hueOf(k).fill, 0.3 * emphasis(k));
  if (heading !== null) {
    wedge(pen, x, y, camera.angle(heading), 4, 8);
    fill(pen, hueOf(k).fill, emphasis(k));
  }
  drawNumber(pen, k, x + 13, y - 11, 10, state.palette.text, emphasis(k));
}

/** Inside a disc that stands: a ring while it waits, a dotted one before its release, a growing sector as it serves. */
function drawStanding(pen, motion, x, y, radius, ink, alpha) {
  const activity = motion.spanAt(state.time)?.activity;
  const width = Math.max(radius / 12, 1);
  circle(pen, x, y, radius * 0.8);
  if (activity === "waits") stroke(pen, ink, width, 0.8 * alpha);
  if (activity === "unreleased") stroke(pen, ink, width * 1.4, alpha, [0.01, (TAU * radius * 0.8) / 12]);
  const service = motion.services[motion.served(state.time)];
  if (activity !== "serves" || !(service?.from <= state.time)) return;
  pen.beginPath();
  pen.moveTo(x, y);
  pen.arc(
    x,
    y,
    radius * 0.9,
    -TAU / 4,
    TAU * ((state.time - service.from) / (service.to - service.from) - 0.25),
  );
  fill(pen, ink, 0.3 * alpha);
}

/** An arc outside a disc that turns, from its heading to the one that it turns to. */
function drawTurn(pen, k, motion, x, y, radius) {
  const span = motion.spanAt(state.time);
  if (span?.activity !== "turns") return;
  const [from, to] = [state.time, span.to].map((t) => camera.angle(motion.heading(t)));
  const [reach, size] = [radius + (k === state.picked ? 8 : 4), clamp(radius * 0.2, 2.5, 6)];
  pen.beginPath();
  pen.arc(x, y, reach, from, to, to < from);
  stroke(pen, state.palette.text, size / 2.5, 0.75 * emphasis(k));
  const [cos, sin, sense] = [Math.cos(to), Math.sin(to), to < from ? -1 : 1];
  arrowhead(pen, x + reach * cos, y + reach * sin, -sin * sense, cos * sense, size);
  fill(pen, state.palette.text, emphasis(k));
}

function drawAgent(pen, k, { motions, second }) {
  const motion = motions[k];
  if (!isDrawn(k, motion)) return;
  const now = motion.at(state.time);
  const [x, y, radius] = [camera.x(now.x), camera.y(now.y), camera.radius(agents[k].radius)];
  if (!camera.sees(x, y, radius)) return;
  const [hue, alpha, heading] = [hueOf(k), emphasis(k), motion.heading(state.time)];
  if (second) {
    const width = clamp(radius / 6, 1, 2.5);
    const dash = (TAU * (radius - width / 2)) / 20;
    circle(pen, x, y, radius - width / 2);
    fill(pen, hue.fill, 0.15 * alpha);
    stroke(pen, hue.fill, width, alpha, radius < 6 ? [] : [dash * 0.9, dash * 1.1]);
  } else {
    if (radius < 5 && !data.crowded) drawHalo(pen, k, x, y, heading);
    circle(pen, x, y, radius);
    if (alpha < 1 && radius >= 5) fill(pen, state.palette.floor);
    fill(pen, hue.fill, Math.max(alpha, 0.45));
  }
  if (radius < 5) return;
  const ink = second || alpha < 1 ? state.palette.text : hue.ink;
  if (!second) drawStanding(pen, motion, x, y, radius, hue.ink, alpha);
  if (heading !== null) {
    if (!second) drawTurn(pen, k, motion, x, y, radius);
    wedge(pen, x, y, camera.angle(heading), radius * 0.46, radius * 0.96);
    fill(pen, ink, Math.max(alpha, 0.5));
  } else if (!second && radius >= 9 && (now.dx !== 0 || now.dy !== 0)) {
    wedge(pen, x, y, camera.angle(Math.atan2(now.dy, now.dx)), radius * 0.6, radius * 0.92);
    fill(pen, hue.ink, 0.8 * alpha);
  }
  drawNumber(
    pen,
    k,
    x,
    y,
    radius * (heading === null ? 0.9 : 0.75),
    ink,
    second ? alpha : Math.max(alpha, 0.6),
  );
}

function drawFault(pen, fault, size) {
  const [x, y] = [camera.x(fault.place[0]), camera.y(fault.place[1])];
  if (!camera.sees(x, y, size)) return;
  diamond(pen, x, y, size);
  if (size > 4) stroke(pen, state.palette.floor, 3);
  fill(pen, state.palette.fault, state.fault === null || state.fault === fault ? 1 : 0.5);
  if (size <= 4) return;
  const arm = size * 0.26;
  pen.beginPath();
  for (const side of [-arm, arm]) {
    pen.moveTo(x - arm, y - side);
    pen.lineTo(x + arm, y + side);
  }
  stroke(pen, state.palette.floor, 1.5);
}

/** A ring around an agent, and its name above it. The ring is dotted while the agent is off the map. */
function drawTag(pen, k) {
  const motion = shownPlans()[0].motions[k];
  const [now, isPresent] = [motion.at(state.time), isDrawn(k, motion)];
  const [x, y, radius] = [camera.x(now.x), camera.y(now.y), camera.radius(agents[k].radius) + 3.5];
  circle(pen, x, y, radius);
  stroke(pen, state.palette.text, 1.5, 1, isPresent ? [] : [0.1, 4]);
  const absence = isPresent ? "" : state.time < motion.appears ? " · yet to enter" : " · has left";
  drawPlate(pen, nameOf(k), shift ? orderTag(k) : absence, x, y, radius);
}

/** A ring around each place that a search has found, and its name above the first. */
function drawFound(pen) {
  state.found.forEach(({ name, at }, n) => {
    const [x, y, radius] = [camera.x(at[0]), camera.y(at[1]), Math.max(camera.radius(data.radius), 5) + 3.5];
    circle(pen, x, y, radius);
    stroke(pen, state.palette.text, 2);
    if (n === 0) drawPlate(pen, name, "", x, y, radius);
  });
}

/** A name and a remark on a dark plate, above a ring of this radius. */
function drawPlate(pen, fullName, remark, x, y, radius) {
  pen.font = font(12, 600);
  const name = shorten(pen, fullName, 220) + shorten(pen, remark, 220);
  const width = pen.measureText(name).width + 14;
  const middle = y - radius < 28 ? y + radius + 15 : y - radius - 15;
  pen.beginPath();
  pen.roundRect(x - width / 2, middle - 10, width, 20, 5);
  fill(pen, state.palette.text, 0.92);
  write(pen, name, x, middle + 0.5, state.palette.floor);
}

function drawDiscs() {
  const { pen } = blank($("discs"));
  const shown = shownPlans();
  if (shift) drawOrders(pen, shown[0]);
  else if (state.layers.paths && !data.crowded && !shown[0].second) drawDriven(pen, shown[0]);
  if (state.layers.trails) drawTrails(pen, shown[0]);
  // Starts and goals lie over the driven lines. A crowd has none of those, and keeps its ends on the ground.
  if (!data.crowded) drawEnds(pen);
  if (!data.crowded) drawNames(pen);
  if (uses.stops) drawStops(pen, shown[0]);
  if (uses.release) drawReleases(pen);
  if (uses.margins && state.layers.margins) drawMargins(pen, shown[0]);
  if (uses.absence) drawRipples(pen, shown[0]);
  for (const obstacle of obstacles) drawObstacle(pen, obstacle);
  for (const plan of shown.toReversed()) agents.forEach((_, k) => drawAgent(pen, k, plan));
  if (state.picked !== null) drawAgent(pen, state.picked, shown[0]);
  if (uses.stalls || uses.breakdowns || uses.leaders) drawHalts(pen, shown[0]);
  drawFound(pen);
  const size = manyFaults && data.radius * camera.scale < 8 ? 3.5 : 8;
  for (const fault of boldFaults()) drawFault(pen, fault, size);
  for (const k of new Set([state.picked, state.hovered])) if (k !== null) drawTag(pen, k);
  if (state.fault) drawFault(pen, state.fault, 8);
}

/** The item nearest to a pixel, of those whose `[x, y, reach]` on the stage covers it. */
function nearest(items, x, y, locate) {
  let [best, least] = [null, Infinity];
  for (const item of items) {
    const [mapX, mapY, reach] = locate(item);
    const pixels = distance([camera.x(mapX), camera.y(mapY)], [x, y]);
    if (pixels <= reach && pixels < least) [best, least] = [item, pixels];
  }
  return best;
}

/** The agent whose disc is under a pixel, or else whose stop or goal is. */
function agentAt(x, y) {
  const reach = (k) => Math.max(camera.radius(agents[k].radius), 7);
  for (const { motions } of shownPlans()) {
    const present = [...agents.keys()].filter((k) => isDrawn(k, motions[k]));
    const found = nearest(present, x, y, (k) => {
      const now = motions[k].at(state.time);
      return [now.x, now.y, reach(k)];
    });
    if (found !== null) return found;
  }
  const stop = layOutStops().find((badge) => distance([badge.x, badge.y], [x, y]) <= badge.size);
  const withGoals = agentsIn("ends").filter((k) => agents[k].goal !== null);
  return stop?.k ?? nearest(withGoals, x, y, (k) => [...agents[k].goal.at, reach(k)]);
}

/** What is under a pixel, in words: its coordinates, after what the site has there and the name of any vertex. */
function describePixel(x, y) {
  const named = nearest(data.roadmap?.names ?? [], x, y, ([vertex]) => [
    ...data.roadmap.vertices[vertex],
    10,
  ]);
  const point = named === null ? camera.toMap(x, y) : data.roadmap.vertices[named[0]];
  const position = named === null ? units.point(point) : `${named[1]} ${units.point(point)}`;
  return [...describeSiteAt(point), position].join(" · ");
}

/** The fault under a pixel. A faint one gives way to an agent, as it does in the drawing. */
function faultAt(x, y) {
  return nearest(agentAt(x, y) === null ? shownFaults() : boldFaults(), x, y, ({ place }) => [...place, 9]);
}
