// Numbers as text, elements, and canvases.

const TAU = 2 * Math.PI;
const $ = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const font = (size, weight = 400) => `${weight} ${size}px system-ui, "Segoe UI", Roboto, sans-serif`;

/** The largest of 1, 2 or 5 times a power of ten that is at most `value`. */
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}

const fixed = (value, digits = 2) => (Math.abs(value) < 0.5 * 10 ** -digits ? 0 : value).toFixed(digits);
const brief = (value) => String(Number(value.toPrecision(6)));
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/** Seconds as `1:02:03`, or below an hour as `2:03`. */
function clock(t) {
  const [hours, minutes, seconds] = [t / 3600, (t / 60) % 60, t % 60].map(Math.floor);
  const twoDigits = (value) => String(value).padStart(2, "0");
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(seconds)}`;
}

const frame = data.frame ?? { origin: [0, 0], column: [1, 0], row: [0, 1] };
/** A vector of the map in the user's coordinates. */
const inFrame = ([x, y]) => [0, 1].map((axis) => x * frame.column[axis] + y * frame.row[axis]);

/** The names of a roadmap's vertices, by their coordinates. Of several at one point, the first counts. */
const vertexNames = new Map(
  data.roadmap?.names.toReversed().map(([vertex, name]) => [String(data.roadmap.vertices[vertex]), name]),
);

/** The user's units: those of the map, or metres and seconds if the files are in metres. */
const units = {
  scale: Math.hypot(...frame.column),
  metres: data.inMetres ? " m" : "",
  seconds: data.inMetres ? " s" : "",
  time: (t) => fixed(t) + units.seconds,
  length: (length) => fixed(length * units.scale) + units.metres,
  speed: (speed) => fixed(speed * units.scale) + (data.inMetres ? " m/s" : ""),
  turnSpeed: (speed) => fixed(speed) + (data.inMetres ? " rad/s" : ""),
  heading(angle) {
    const [x, y] = inFrame([Math.cos(angle), Math.sin(angle)]);
    // Facing -x reads as π, whichever way the last bit has fallen.
    return `${fixed(Math.atan2(Math.abs(y) < 1e-6 * units.scale ? 0 : y, x))} rad`;
  },
  point(point) {
    const coordinates = inFrame(point).map((offset, axis) => Number(fixed(frame.origin[axis] + offset)));
    return `(${coordinates.join(", ")})${units.metres}`;
  },
  /** A place by its name if it has one, and otherwise by its coordinates. */
  place: ({ at, name = vertexNames.get(String(at)) }) => name ?? units.point(at),
};

/** An element. Strings among its children become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The cleared context of a canvas, in CSS pixels and as sharp as the screen. */
function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pixels = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
  return { pen, width, height };
}

function circle(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, TAU);
}

/** Begins the shape that marks a fault, on the stage and on the timeline. */
function diamond(pen, x, y, size) {
  pen.beginPath();
  for (const [dx, dy] of [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ])
    pen.lineTo(x + dx * size, y + dy * size);
  pen.closePath();
}

/** Begins the shape that marks a stop, on the stage and on the timeline. */
function hexagon(pen, x, y, size) {
  pen.beginPath();
  for (let k = 0; k < 6; k++)
    pen.lineTo(x + size * Math.cos((k * TAU) / 6), y + size * Math.sin((k * TAU) / 6));
  pen.closePath();
}

/** Begins a notched arrowhead that points away from a pixel at an angle. Its base and its tip are at these distances. */
function wedge(pen, x, y, angle, base, tip) {
  const [cos, sin, half] = [Math.cos(angle), Math.sin(angle), (tip - base) * 0.62];
  pen.beginPath();
  const corner = (along, across) =>
    pen.lineTo(x + cos * along - sin * across, y + sin * along + cos * across);
  corner(tip, 0);
  corner(base, -half);
  corner(base + (tip - base) * 0.25, 0);
  corner(base, half);
  pen.closePath();
}

/** Begins a triangle around a pixel that points along `dx`, `dy`. */
function arrowhead(pen, x, y, dx, dy, size) {
  const [u, v] = [dx, dy].map((part) => (part * size) / Math.hypot(dx, dy));
  pen.beginPath();
  pen.moveTo(x + u, y + v);
  pen.lineTo(x - u * 0.6 - v * 0.9, y - v * 0.6 + u * 0.9);
  pen.lineTo(x - u * 0.6 + v * 0.9, y - v * 0.6 - u * 0.9);
}

function fill(pen, colour, alpha = 1) {
  pen.fillStyle = colour;
  pen.globalAlpha = alpha;
  pen.fill();
}

function stroke(pen, colour, width, alpha = 1, dashes = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.globalAlpha = alpha;
  pen.setLineDash(dashes);
  pen.stroke();
}

function write(pen, text, x, y, colour, alpha = 1) {
  pen.fillStyle = colour;
  pen.globalAlpha = alpha;
  pen.fillText(text, x, y);
}

/** The text, cut short with an ellipsis if it is wider than `width`. */
function shorten(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  const letters = [...text].slice(0, 80);
  while (letters.length > 0 && pen.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return `${letters.join("")}…`;
}
