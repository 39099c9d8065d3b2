// Who does what: a row for each agent, and the totals behind the slider. Only the rows in
// sight are drawn.

const ROW = 18;

const timeline = {
  /** The agents from top to bottom. */
  order: [...agents.keys()],
  /** Where time 0 is and how long the time axis is, in pixels. */
  left: 0,
  width: 1,

  x: (t) => timeline.left + (t / horizon) * timeline.width,
  timeAt: (x) => ((x - timeline.left) / timeline.width) * horizon,
  agentAt: (y) => timeline.order[Math.floor((y + $("scroller").scrollTop) / ROW)] ?? null,

  sort(key) {
    const { motions } = fullPlans[0];
    const value = (k) => (key === "index" ? -k : key === "delay" ? delayOf(k, motions[k]) : motions[k][key]);
    this.order.sort((a, b) => value(b) - value(a) || a - b);
    $("scroller").scrollTop = 0;
  },

  reveal(k) {
    const [scroller, top] = [$("scroller"), this.order.indexOf(k) * ROW];
    scroller.scrollTop = clamp(scroller.scrollTop, top + ROW - scroller.clientHeight, top);
  },
};

/** Diagonal stripes, which tell a wait from a drive without the help of colour. */
function stripes(pen, colour) {
  const tile = element("canvas", { width: 8, height: 8 }).getContext("2d");
  for (const offset of [0, 8, 16]) {
    tile.moveTo(offset + 1, -1);
    tile.lineTo(offset - 9, 9);
  }
  stroke(tile, colour, 2);
  const pattern = pen.createPattern(tile.canvas, "repeat");
  pattern.setTransform(new DOMMatrix().scale(0.625));
  return pattern;
}

/** A bar for each span. That of a turn is thin, and so is that of a wait off the map. */
function drawSpans(pen, k, { spans, services, appears }, top, height, alpha) {
  const [middle, colour, striped] = [top + height / 2, hueOf(k).fill, stripes(pen, state.palette.muted)];
  const x = (t) => timeline.x(clamp(t, 0, horizon));
  const bar = (from, to, thickness, rounding, paint, strength = 1) => {
    if (to <= from) return;
    pen.beginPath();
    pen.roundRect(x(from), middle - thickness / 2, Math.max(x(to) - x(from), 1), thickness, rounding);
    fill(pen, paint, strength * alpha);
  };
  for (const { activity, from, to } of spans) {
    if (activity === "unreleased") {
      pen.beginPath();
      for (const t of [from, to]) pen.lineTo(x(t), middle);
      stroke(pen, state.palette.muted, 1.5, alpha, [0.1, 4]);
    } else if (activity === "waits") {
      const entry = clamp(appears, from, to);
      bar(from, entry, height / 2, 0, striped);
      bar(entry, to, height, 0, striped);
    } else if (activity === "stalls") {
      bar(from, to, height - 1, 0, state.palette.floor);
      stroke(pen, state.palette.text, 1.25, alpha);
    } else if (activity === "broken") {
      pen.beginPath();
      for (const t of [from, to]) pen.lineTo(x(t), middle);
      pen.lineCap = "butt";
      stroke(pen, state.palette.fault, height + 2, alpha, [2, 2]);
      pen.lineCap = "round";
    } else if (activity === "turns") bar(from, to, height * 0.4, 0, colour);
    else if (activity === "serves") bar(from, to, height, 0, colour, 0.3);
    else bar(from, to, height, 2, colour);
  }
  services.forEach(({ from, to }, n) => {
    hexagon(pen, x((from + to) / 2), middle, height * 0.8);
    fill(pen, state.palette.floor);
    stroke(pen, colour, 1.25, alpha);
    pen.textAlign = "center";
    drawNumber(pen, n, x((from + to) / 2), middle, height * 1.1, state.palette.text, alpha);
  });
}

/** The width of a column of a shift's row, in pixels. */
const COLUMN = 2;

/**
 * A shift has far more spans than pixels, so each column of its row stacks the shares of its time: work at the bottom,
 * then waits, stalls and breakdowns. Idle time stays empty.
 */
function drawShares(pen, k, { spans }, top, height) {
  const columns = Math.ceil(timeline.width / COLUMN);
  const { muted, text, fault } = state.palette;
  const layers = [
    [["drives", "turns"], hueOf(k).fill, 1],
    [["serves"], hueOf(k).fill, 0.3],
    [["waits"], muted, 0.6],
    [["stalls"], text, 1],
    [["broken"], fault, 1],
  ];
  const filled = new Float64Array(columns);
  for (const [activities, colour, alpha] of layers) {
    const shares = new Float64Array(columns);
    for (const { from, to } of spans.filter(({ activity }) => activities.includes(activity))) {
      const [begin, end] = [from, to].map((t) => (t / horizon) * columns);
      for (let n = Math.floor(begin); n < Math.min(end, columns); n++)
        shares[n] += Math.min(end, n + 1) - Math.max(begin, n);
    }
    pen.beginPath();
    shares.forEach((share, n) => {
      filled[n] += share;
      if (share > 0) pen.rect(timeline.left + n * COLUMN, top + height * (1 - filled[n]), COLUMN, height * share);
    });
    fill(pen, colour, alpha);
  }
}

function drawRow(pen, k, top, width) {
  const [shown, middle] = [shownPlans(), top + ROW / 2];
  if (k === state.picked || k === state.hovered) {
    pen.beginPath();
    pen.rect(0, top, width, ROW);
    fill(pen, state.palette.text, k === state.picked ? 0.1 : 0.05);
  }
  circle(pen, 20, middle, 4);
  fill(pen, hueOf(k).fill);
  pen.font = font(11, k === state.picked ? 600 : 400);
  pen.textAlign = "left";
  write(pen, shorten(pen, nameOf(k), timeline.left - 90), 31, middle + 0.5, state.palette.text);
  pen.textAlign = "right";
  if (agents[k].name !== null) write(pen, k, timeline.left - 16, middle + 0.5, state.palette.muted);
  const height = shown.length > 1 ? 5 : 8;
  shown.forEach(({ motions, second }, lane) => {
    const y = middle - (shown.length * (height + 1) - 1) / 2 + lane * (height + 1);
    if (shift) drawShares(pen, k, motions[k], top + 2, ROW - 4);
    else drawSpans(pen, k, motions[k], y, height, second ? 0.5 : 1);
  });
  for (const { time } of shownFaults().filter(({ agent, other }) => agent === k || other === k)) {
    diamond(pen, timeline.x(time), middle, 5.5);
    stroke(pen, state.palette.floor, 3);
    fill(pen, state.palette.fault);
  }
}

function drawRows() {
  const { pen, width, height } = blank($("rows"));
  const { scrollTop } = $("scroller");
  const first = Math.max(Math.floor(scrollTop / ROW), 0);
  const rows = timeline.order.slice(first, Math.ceil((scrollTop + height) / ROW));
  rows.forEach((k, row) => drawRow(pen, k, (first + row) * ROW - scrollTop, width));
}

/** How many agents drive, turn or serve, and how many do that or are held up, at each of `columns` even times. */
function countActivity(motions, columns) {
  const [working, busy] = [new Int32Array(columns + 1), new Int32Array(columns + 1)];
  const column = (t) => clamp(Math.round((t / horizon) * columns), 0, columns);
  for (const { activity, from, to } of motions.flatMap(({ spans }) => spans)) {
    if (activity === "unreleased" || activity === "rests") continue;
    for (const changes of ["waits", "stalls", "broken"].includes(activity) ? [busy] : [busy, working]) {
      changes[column(from)] += 1;
      changes[column(to)] -= 1;
    }
  }
  for (const changes of [working, busy]) for (let k = 1; k <= columns; k++) changes[k] += changes[k - 1];
  return { working, busy };
}

function drawActivity() {
  const { pen, width, height } = blank($("activity"));
  const { working, busy } = countActivity(shownPlans()[0].motions, width);
  const steps = (counts) =>
    [...counts].flatMap((n, x) =>
      [x, x + 1].map((edge) => [edge, height - (n / agents.length) * (height - 8)]),
    );
  const band = (upper, lower, paint, alpha) => {
    pen.beginPath();
    for (const [x, y] of [...steps(upper), ...steps(lower).reverse()]) pen.lineTo(x, y);
    fill(pen, paint, alpha);
  };
  band(busy, working, stripes(pen, state.palette.muted), 0.9);
  band(working, new Int32Array(width + 1), state.palette.muted, 0.25);
  pen.beginPath();
  pen.rect(0, height - 2, width, 2);
  fill(pen, state.palette.muted, 0.7);
  for (const x of new Set(shownFaults().map(({ time }) => Math.round((time / horizon) * width)))) {
    diamond(pen, x, 4, 4);
    fill(pen, state.palette.fault);
  }
}

function drawAxis() {
  const { pen } = blank($("axis"));
  const most = (horizon * 140) / timeline.width;
  const roundTimes = [86400, 21600, 7200, 3600, 1800, 600, 300, 120, 60, 30, 10, 5, 2];
  const step = shift ? (roundTimes.find((time) => time <= most) ?? 1) : roundDown(most);
  pen.font = font(10);
  for (let k = 0; k * step <= horizon; k++) {
    const x = timeline.x(k * step) - timeline.left;
    pen.textAlign = k === 0 ? "left" : "center";
    write(pen, (shift ? clock : brief)(k * step), x, 15, state.palette.muted);
    pen.fillRect(Math.round(x), 0, 1, 4);
  }
}

function drawTimeline() {
  timeline.left = $("scrubber").offsetLeft;
  timeline.width = Math.max($("scrubber").clientWidth, 1);
  drawActivity();
  drawAxis();
}
