// What lies on the floor of a fleet's site: parking places, groups of places, and where robots wait.

/** Half the side of the mark of a place, in pixels. */
const markSize = () => Math.max(camera.radius(data.radius) * 1.1, 2.5);

/** A pale square on each place of a group, and a P on each parking place. */
function drawSite(pen) {
  const half = markSize();
  const mark = ([x, y]) =>
    pen.roundRect(camera.x(x) - half, camera.y(y) - half, 2 * half, 2 * half, half * 0.25);
  pen.beginPath();
  data.groups.flatMap(([, points]) => points).forEach(mark);
  fill(pen, state.palette.wall, 0.3);
  stroke(pen, state.palette.wall, 1);
  pen.beginPath();
  data.parking.forEach(mark);
  stroke(pen, state.palette.wall, 1, 1, [2, 3]);
  if (half < 5) return;
  pen.font = font(Math.min(Math.round(half * 1.3), 20), 600);
  for (const [x, y] of data.parking) write(pen, "P", camera.x(x), camera.y(y) + 1, state.palette.wall);
}

function drawHeat(pen) {
  const side = Math.max(shift.heat.side * camera.scale, 2);
  pen.fillStyle = state.palette.fault;
  for (const [x, y, , opacity] of shift.heat.squares) {
    pen.globalAlpha = opacity;
    pen.fillRect(camera.x(x) - side / 2, camera.y(y) - side / 2, side, side);
  }
}

/** What the site has at a point of the map, as a list of words. */
function describeSiteAt([x, y]) {
  const isWithin = (half) => (at) => Math.abs(at[0] - x) <= half && Math.abs(at[1] - y) <= half;
  const lists = [...data.groups, ["parking", data.parking]];
  const names = lists.filter(([, points]) => points.some(isWithin(markSize() / camera.scale)));
  const square = shift && state.layers.heat && shift.heat.squares.find(isWithin(shift.heat.side / 2));
  return [...names.map(([name]) => name), ...(square ? [`${square[2]} s of waiting`] : [])];
}
