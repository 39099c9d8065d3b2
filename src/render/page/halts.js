// What holds up the robots of a run: the signs of stalls and breakdowns, and who waits for whom.

/** Two bars on a dark disc, as on a button that pauses. */
function drawStallSign(pen, x, y, size) {
  circle(pen, x, y, size);
  stroke(pen, state.palette.floor, 2);
  fill(pen, state.palette.text);
  pen.beginPath();
  for (const side of [-0.45, 0.15]) pen.rect(x + side * size, y - size / 2, size * 0.3, size);
  fill(pen, state.palette.floor);
}

/** A warning triangle. */
function drawBreakdownSign(pen, x, y, size) {
  arrowhead(pen, x, y, 0, -1, size * 1.4);
  pen.closePath();
  stroke(pen, state.palette.floor, 2);
  fill(pen, state.palette.fault);
  pen.beginPath();
  pen.rect(x - size * 0.12, y - size * 0.65, size * 0.24, size * 0.8);
  pen.rect(x - size * 0.12, y + size * 0.35, size * 0.24, size * 0.26);
  fill(pen, state.palette.floor);
}

/** A dotted arrow from the rim of a disc that waits to that of the one that it waits for. */
function drawWaitArrow(pen, motions, k, leader) {
  const [from, to] = [k, leader].map((each) => motions[each].at(state.time));
  const [x, y] = [camera.x(from.x), camera.y(from.y)];
  const [dx, dy] = [camera.x(to.x) - x, camera.y(to.y) - y];
  const length = Math.hypot(dx, dy);
  if (length === 0) return;
  const along = (pixels) => [x + (dx * pixels) / length, y + (dy * pixels) / length];
  const begin = camera.radius(agents[k].radius);
  const tip = Math.max(length - camera.radius(agents[leader].radius) - 3, begin);
  const alpha = Math.max(emphasis(k), emphasis(leader));
  pen.beginPath();
  for (const pixels of [begin, tip]) pen.lineTo(...along(pixels));
  stroke(pen, state.palette.text, 1.5, alpha, [0.1, 4]);
  arrowhead(pen, ...along(tip), dx, dy, 5);
  fill(pen, state.palette.text, alpha);
}

/** In a crowd, only the waits of the picked robot and those for it get arrows. */
function drawHalts(pen, { motions }) {
  motions.forEach((motion, k) => {
    const { activity, leader = null } = motion.spanAt(state.time) ?? {};
    if (!motion.isPresent(state.time)) return;
    if (leader !== null && (!data.crowded || [k, leader].includes(state.picked)))
      drawWaitArrow(pen, motions, k, leader);
    if (activity !== "stalls" && activity !== "broken") return;
    const [{ x, y }, radius] = [motion.at(state.time), camera.radius(agents[k].radius)];
    const size = clamp(radius * 0.45, activity === "broken" || !data.crowded ? 6 : 3.5, 10);
    const offset = Math.max(radius * 0.8, size);
    const draw = activity === "stalls" ? drawStallSign : drawBreakdownSign;
    draw(pen, camera.x(x) + offset, camera.y(y) - offset, size);
  });
}
