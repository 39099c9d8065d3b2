// The present order of each robot of a shift, on the stage. Nothing of its earlier orders is drawn.

/**
 * The way that a robot is about to drive to its next stop, and a hexagon there. The picked robot and the one under the
 * pointer show all that is left of their orders.
 */
function drawOrder(pen, k, motion) {
  const assignment = assignmentAt(k, state.time);
  if (assignment === null) return;
  const isMarked = k === state.picked || k === state.hovered;
  const { stops } = assignment.order;
  const next = firstAfter(stops, state.time, ({ served }) => served);
  const ahead = stops.slice(next, isMarked ? undefined : next + 1);
  if (ahead.length === 0) return;
  const [hue, alpha] = [hueOf(k), isMarked ? 1 : emphasis(k)];
  if (state.layers.paths || isMarked) {
    camera.trace(pen, motion.between(state.time, Math.min(ahead.at(-1).served, assignment.to)));
    stroke(pen, hue.fill, pathWidth() + (isMarked ? 1 : 0), isMarked ? 1 : 0.45 * alpha);
  }
  if (!state.layers.orders && !isMarked) return;
  const size = clamp(camera.radius(agents[k].radius) * 0.85, isMarked ? 8 : 3, 14);
  ahead.forEach(({ at }, n) => {
    const [x, y] = [camera.x(at[0]), camera.y(at[1])];
    if (!camera.sees(x, y, size)) return;
    hexagon(pen, x, y, size);
    fill(pen, state.palette.floor, alpha);
    stroke(pen, hue.fill, Math.max(size / 6, 1.25), alpha);
    drawNumber(pen, k, x, y, size * 1.05, state.palette.text, n === 0 ? alpha : 0.5);
  });
}

function drawOrders(pen, { motions }) {
  motions.forEach((motion, k) => k !== state.picked && drawOrder(pen, k, motion));
  if (state.picked !== null) drawOrder(pen, state.picked, motions[state.picked]);
}

/** What follows a robot's name on the stage. */
function orderTag(k) {
  const assignment = assignmentAt(k, state.time);
  return assignment === null ? " · no order" : ` · order ${assignment.order.id}`;
}
