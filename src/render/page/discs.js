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
        if (since < motions[k].cost) camera.extend(pen, motions[k].between(since, state.time));
      }
      stroke(pen, hue.fill, width, state.picked === null ? alpha : alpha / 2);
    }
  });
}

function drawObstacle(pen, obstacle) {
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
function drawHalo(pen, k, x, y) {
  circle(pen, x, y, 8);
  fill(pen, hueOf(k).fill, 0.3 * emphasis(k));
  drawNumber(pen, k, x + 13, y - 11, 10, state.palette.text, emphasis(k));
}

function drawAgent(pen, k, { motions, second }) {
  const now = motions[k].at(state.time);
  const [x, y, radius] = [camera.x(now.x), camera.y(now.y), camera.radius(agents[k].radius)];
  if (!camera.sees(x, y, radius)) return;
  const [hue, alpha] = [hueOf(k), emphasis(k)];
  if (second) {
    const width = clamp(radius / 6, 1, 2.5);
    const dash = (TAU * (radius - width / 2)) / 20;
    circle(pen, x, y, radius - width / 2);
    fill(pen, hue.fill, 0.15 * alpha);
    stroke(pen, hue.fill, width, alpha, radius < 6 ? [] : [dash * 0.9, dash * 1.1]);
    drawNumber(pen, k, x, y, radius * 0.9, state.palette.text, alpha);
    return;
  }
  if (radius < 5 && !data.crowded) drawHalo(pen, k, x, y);
  circle(pen, x, y, radius);
  if (alpha < 1 && radius >= 5) fill(pen, state.palette.floor);
  fill(pen, hue.fill, Math.max(alpha, 0.45));
  if (radius < 5) return;
  if (now.waits) {
    circle(pen, x, y, radius * 0.8);
    stroke(pen, hue.ink, Math.max(radius / 12, 1), 0.8 * alpha);
  } else if (radius >= 9 && (now.dx !== 0 || now.dy !== 0)) {
    const ahead = (radius * 0.75) / Math.hypot(now.dx, now.dy);
    arrowhead(pen, x + now.dx * ahead, y + now.dy * ahead, now.dx, now.dy, radius * 0.16);
    fill(pen, hue.ink, 0.8 * alpha);
  }
  drawNumber(pen, k, x, y, radius * 0.9, alpha < 1 ? state.palette.text : hue.ink, Math.max(alpha, 0.6));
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

/** A ring around an agent, and its name above it. */
function drawTag(pen, k) {
  const now = shownTracks()[0].motions[k].at(state.time);
  const [x, y, radius] = [camera.x(now.x), camera.y(now.y), camera.radius(agents[k].radius) + 3.5];
  circle(pen, x, y, radius);
  stroke(pen, state.palette.text, 1.5);
  pen.font = font(12, 600);
  const name = shorten(pen, nameOf(k), 220);
  const width = pen.measureText(name).width + 14;
  const middle = y - radius < 28 ? y + radius + 15 : y - radius - 15;
  pen.beginPath();
  pen.roundRect(x - width / 2, middle - 10, width, 20, 5);
  fill(pen, state.palette.text, 0.92);
  write(pen, name, x, middle + 0.5, state.palette.floor);
}

function drawDiscs() {
  const { pen } = blank($("discs"));
  const shown = shownTracks();
  if (state.layers.paths && !data.crowded && !shown[0].second) drawDriven(pen, shown[0]);
  if (state.layers.trails) drawTrails(pen, shown[0]);
  // Starts and goals lie over the driven lines. A crowd has none of those, and keeps its ends on the ground.
  if (!data.crowded) drawEnds(pen);
  for (const obstacle of obstacles) drawObstacle(pen, obstacle);
  for (const track of shown.toReversed()) agents.forEach((_, k) => drawAgent(pen, k, track));
  if (state.picked !== null) drawAgent(pen, state.picked, shown[0]);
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
    const distance = Math.hypot(camera.x(mapX) - x, camera.y(mapY) - y);
    if (distance <= reach && distance < least) [best, least] = [item, distance];
  }
  return best;
}

/** The agent whose disc is under a pixel, or else whose goal is. */
function agentAt(x, y) {
  const under = (place) =>
    nearest(agents.keys(), x, y, (k) => [...place(k), Math.max(camera.radius(agents[k].radius), 7)]);
  const discs = shownTracks().map(({ motions }) => (k) => {
    const now = motions[k].at(state.time);
    return [now.x, now.y];
  });
  const goals = state.layers.ends ? [(k) => agents[k].goal] : [];
  return [...discs, ...goals].map(under).find((k) => k !== null) ?? null;
}

/** The fault under a pixel. A faint one gives way to an agent, as it does in the drawing. */
function faultAt(x, y) {
  return nearest(agentAt(x, y) === null ? shownFaults() : boldFaults(), x, y, ({ place }) => [...place, 9]);
}
