// Which part of the map is on the stage.

const camera = {
  /** The point of the map in the centre of the stage. */
  centre: [0, 0],
  /** Pixels for each unit of the map. */
  scale: 1,
  width: 1,
  height: 1,
  /** Whether the whole map is shown, and stays so when the stage changes size. */
  fitted: true,

  x: (x) => (x - camera.centre[0]) * camera.scale + camera.width / 2,
  y: (y) => (y - camera.centre[1]) * camera.scale * data.yDirection + camera.height / 2,

  /** A heading of the map as an angle on the stage. */
  angle: (heading) => heading * data.yDirection,

  /** A radius in pixels: true, unless the disc would be too small to see. */
  radius: (radius) => Math.max(radius * camera.scale, shift ? 3 : 1.75),

  /** Whether anything within `reach` pixels of a pixel is on the stage. */
  sees: (x, y, reach) => x > -reach && y > -reach && x < camera.width + reach && y < camera.height + reach,

  toMap(x, y) {
    const offsets = [x - this.width / 2, (y - this.height / 2) * data.yDirection];
    return offsets.map((offset, k) => this.centre[k] + offset / this.scale);
  },

  fittingScale() {
    const [left, top, right, bottom] = data.bounds;
    const room = (side) => Math.max(side - 56, 1);
    return Math.min(room(this.width) / (right - left), room(this.height) / (bottom - top));
  },

  fit() {
    const [left, top, right, bottom] = data.bounds;
    this.centre = [(left + right) / 2, (top + bottom) / 2];
    this.scale = this.fittingScale();
    this.fitted = true;
  },

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.fitted) this.fit();
  },

  moveTo(centre) {
    this.centre = centre;
    this.fitted = false;
  },

  pan(dx, dy) {
    this.moveTo(this.toMap(this.width / 2 - dx, this.height / 2 - dy));
  },

  /** Zooms about a pixel, which keeps showing the same point. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const [point, whole] = [this.toMap(x, y), this.fittingScale()];
    this.scale = clamp(this.scale * factor, whole / 4, Math.max(whole * 16, 400 / data.radius));
    this.pan(x - this.x(point[0]), y - this.y(point[1]));
  },

  /** Brings a point close enough for a disc of this radius to be made out. */
  approach(point, radius) {
    const closer = 22 / radius;
    if (closer <= this.scale && this.sees(this.x(point[0]), this.y(point[1]), -20)) return;
    this.scale = Math.max(this.scale, closer);
    this.moveTo(point);
  },

  /** Begins a path through points of the map. */
  trace(pen, points) {
    pen.beginPath();
    this.extend(pen, points);
  },

  /** Adds a separate line through points of the map to the path. */
  extend(pen, points) {
    pen.moveTo(this.x(points[0][0]), this.y(points[0][1]));
    for (let k = 1; k < points.length; k++) pen.lineTo(this.x(points[k][0]), this.y(points[k][1]));
  },
};
