// The part of the stage that does not change with time: the map, paths and names of places.

const DASHES = [5, 5];

const pathWidth = () => clamp(data.radius * camera.scale * 0.18, 1.25, 3);

/** The walls at one pixel a cell, so that drawing them costs the same however many there are. */
const wallImage = {
  canvas: element("canvas", {}),
  colour: null,

  get() {
    if (this.colour === state.palette.wall) return this.canvas;
    const { width, height, runs } = data.grid ?? data.walls.grid;
    const pen = Object.assign(this.canvas, { width, height }).getContext("2d");
    const image = pen.createImageData(width, height);
    this.colour = state.palette.wall;
    const channels = [...this.colour.match(/\w\w/g).map((hex) => parseInt(hex, 16)), 255];
    const [pixel] = new Uint32Array(Uint8Array.from(channels).buffer);
    const pixels = new Uint32Array(image.data.buffer);
    runs.reduce((cell, run, k) => {
      if (k % 2 === 1) pixels.fill(pixel, cell, cell + run);
      return cell + run;
    }, 0);
    pen.putImageData(image, 0, 0);
    return this.canvas;
  },
};

function drawGrid(pen, { width, height }) {
  const [left, top] = camera.toMap(0, 0).map((value) => Math.max(Math.floor(value + 0.5), 0));
  const far = camera.toMap(camera.width, camera.height).map((value) => Math.ceil(value + 0.5));
  const [columns, rows] = [Math.min(far[0], width) - left, Math.min(far[1], height) - top];
  if (columns <= 0 || rows <= 0) return;
  const { scale } = camera;
  const [x, y] = [camera.x(left - 0.5), camera.y(top - 0.5)];
  if (scale >= 8) {
    pen.fillStyle = state.palette.lines;
    for (let k = 1; k < columns; k++) pen.fillRect(Math.round(x + k * scale - 0.5), y, 1, rows * scale);
    for (let k = 1; k < rows; k++) pen.fillRect(x, Math.round(y + k * scale - 0.5), columns * scale, 1);
  }
  pen.imageSmoothingEnabled = scale * devicePixelRatio < 1.5;
  pen.imageSmoothingQuality = "high";
  pen.drawImage(wallImage.get(), left, top, columns, rows, x, y, columns * scale, rows * scale);
}

/** The walls beneath a roadmap. They are faint, so that its edges stand out. */
function drawWallsAround(pen, { grid, corners }) {
  const [[x, y], right, below] = corners.map((corner) => [camera.x(corner[0]), camera.y(corner[1])]);
  pen.save();
  pen.transform(right[0] - x, right[1] - y, below[0] - x, below[1] - y, x, y);
  pen.globalAlpha = 0.5;
  pen.imageSmoothingEnabled = (distance(right, [x, y]) / grid.width) * devicePixelRatio < 1.5;
  pen.drawImage(wallImage.get(), 0, 0, 1, 1);
  pen.restore();
}

/** The wall around a grid. It reaches half a pixel inwards, which leaves no seam with the cells. */
function drawBorder(pen, x, y, width, height) {
  pen.beginPath();
  pen.rect(x - 1, y - 1, width + 2, height + 2);
  stroke(pen, state.palette.wall, 3);
}

function drawRoadmap(pen, { vertices, edges }) {
  const points = vertices.map(([x, y]) => [camera.x(x), camera.y(y)]);
  const spacing = camera.scale * data.spacing;
  for (const [a, b] of edges) {
    camera.trace(pen, [vertices[a], vertices[b]]);
    stroke(pen, state.palette.wall, spacing > 60 ? 1.5 : 1, spacing > 30 ? 1 : 0.6);
  }
  for (const { x, y, dx, dy } of layOutArrows()) {
    arrowhead(pen, x, y, dx, dy, ARROW_SIZE);
    fill(pen, state.palette.wall);
  }
  for (const [x, y] of points.filter(([x, y]) => camera.sees(x, y, 4))) {
    circle(pen, x, y, clamp(Math.min(spacing / 14, data.radius * camera.scale), 1.5, 4));
    fill(pen, state.palette.wall);
  }
}

function drawPaths(pen) {
  const [width, alpha] = data.crowded ? [1, 0.25] : [pathWidth(), 0.4];
  for (const { motion } of obstacles) {
    camera.trace(pen, motion.waypoints);
    stroke(pen, state.palette.obstacle, width, obstacles.length > 16 ? 0.15 : 0.5, [0.1, width * 2.5]);
  }
  for (const plan of shownPlans()) {
    plan.motions.forEach((motion, k) => {
      // Without a plan, a dotted line leads from each start by way of the stops to the goal.
      const dashes = plan === standing ? [0.1, width * 2.5] : plan.second ? DASHES : [];
      camera.trace(pen, plan === standing ? taskOf(agents[k]) : motion.waypoints);
      stroke(pen, hueOf(k).fill, width, alpha * (dashes.length > 0 ? 1.8 : 1) * emphasis(k), dashes);
    });
  }
}

function drawPickedPath(pen, k) {
  const width = pathWidth() + 1;
  for (const { motions, second } of shownPlans()) {
    camera.trace(pen, motions[k].waypoints);
    stroke(pen, state.palette.floor, width + 3, second ? 0 : 0.8);
    stroke(pen, hueOf(k).fill, width, 1, second ? [width * 2, width * 2] : []);
    for (const [x, y] of motions[k].waypoints) {
      circle(pen, camera.x(x), camera.y(y), width);
      fill(pen, hueOf(k).fill);
    }
    for (const { x, y } of motions[k].waits.map(({ from }) => motions[k].at(from))) {
      circle(pen, camera.x(x), camera.y(y), width + 4);
      stroke(pen, hueOf(k).fill, 1.5);
    }
  }
}

function drawFaintFaults(pen) {
  const size = clamp(data.radius * camera.scale * 0.5, 2, 6);
  for (const [x, y] of shownFaults().map(({ place }) => [camera.x(place[0]), camera.y(place[1])])) {
    if (!camera.sees(x, y, size)) continue;
    diamond(pen, x, y, size);
    fill(pen, state.palette.fault, 0.18);
  }
}

function drawRuler() {
  const length = roundDown((110 / camera.scale) * units.scale);
  $("ruler").style.width = `${(length / units.scale) * camera.scale}px`;
  $("ruler").textContent = data.grid && !data.frame ? count(length, "cell") : brief(length) + units.metres;
}

function drawGround() {
  const { pen } = blank($("ground"));
  const [left, top, right, bottom] = data.bounds;
  const corner = [camera.x(left), Math.min(camera.y(top), camera.y(bottom))];
  const floor = [...corner, (right - left) * camera.scale, (bottom - top) * camera.scale];
  pen.roundRect(...floor, data.grid ? 0 : 10);
  fill(pen, state.palette.floor);
  stroke(pen, state.palette.wall, 1);
  if (data.grid) drawGrid(pen, data.grid);
  if (data.grid) drawBorder(pen, ...floor);
  if (data.walls) drawWallsAround(pen, data.walls);
  if (data.roadmap) drawRoadmap(pen, data.roadmap);
  if (uses.parking || uses.groups) drawSite(pen);
  if (shift && state.layers.heat) drawHeat(pen);
  if (manyFaults) drawFaintFaults(pen);
  if (!shift && state.layers.paths) drawPaths(pen);
  if (!shift && state.picked !== null) drawPickedPath(pen, state.picked);
  if (data.crowded) drawEnds(pen);
  if (data.crowded) drawNames(pen);
  drawRuler();
}
