// The names of a roadmap's vertices, and the arrows of its one-way edges, which names must not hide.

/** No more names are drawn than this, since they are drawn for each frame. */
const MOST_NAMES = 200;

/** How far an arrow reaches from its middle, in pixels. */
const ARROW_SIZE = 5;

/** The arrows in sight, each with its pixel and its direction. An edge that is too short for one has none. */
function layOutArrows() {
  const { vertices, oneWay } = data.roadmap;
  return oneWay.flatMap((edge) => {
    const [[ax, ay], [bx, by]] = edge.map((k) => [camera.x(vertices[k][0]), camera.y(vertices[k][1])]);
    const [dx, dy] = [bx - ax, by - ay];
    const [x, y] = [ax + dx * 0.6, ay + dy * 0.6];
    return Math.hypot(dx, dy) >= 24 && camera.sees(x, y, ARROW_SIZE) ? [{ x, y, dx, dy }] : [];
  });
}

/** The sides of a vertex on which its name may stand, the best first. */
const SIDES = [
  [0, 1],
  [1, 0],
  [-1, 0],
  [0, -1],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
];

/**
 * A name stands below its vertex, or on another side if it would hide an arrow there. One that would cover an earlier
 * name is left out. Those that are no start, stop or goal appear only once the vertices are far enough apart.
 */
function layOutNames(pen) {
  const { vertices, names, namesInTasks } = data.roadmap;
  const isRoomy = camera.scale * data.spacing > 70;
  const wanted = isRoomy ? names.length : data.crowded ? 0 : namesInTasks;
  const [gap, arrows, taken] = [Math.max(camera.radius(data.radius), 4) + 3, layOutArrows(), []];
  for (let n = 0; n < wanted && taken.length < MOST_NAMES; n++) {
    const [vertex, name] = names[n];
    const [x, y] = [camera.x(vertices[vertex][0]), camera.y(vertices[vertex][1])];
    if (!camera.sees(x, y, 0)) continue;
    const text = shorten(pen, name, 140);
    const half = pen.measureText(text).width / 2 + 3;
    const meets = (spot, other, across, down) =>
      Math.abs(other.x - spot.x) < half + across && Math.abs(other.y - spot.y) < LABEL_HEIGHT / 2 + down;
    const spot = SIDES.map(([across, down]) => ({
      x: x + across * (half + (down === 0 ? gap : ARROW_SIZE + 1)),
      y: y + down * (gap + LABEL_HEIGHT / 2),
    })).find((spot) => !arrows.some((arrow) => meets(spot, arrow, ARROW_SIZE, ARROW_SIZE)));
    if (spot && !taken.some((other) => meets(spot, other, other.half, LABEL_HEIGHT / 2)))
      taken.push({ ...spot, half, name, text });
  }
  return taken;
}

/** The layout of the names, which is kept until the camera moves. */
const nameLayout = { view: null, labels: [] };

function drawNames(pen) {
  if (!uses.names || !state.layers.names) return;
  pen.font = font(11);
  const view = String([camera.centre, camera.scale, camera.width, camera.height]);
  if (view !== nameLayout.view) Object.assign(nameLayout, { view, labels: layOutNames(pen) });
  // A place that has been found has its name on a plate.
  for (const { name, text, x, y } of nameLayout.labels)
    if (name !== state.found[0]?.name) drawLabel(pen, text, x, y);
}
