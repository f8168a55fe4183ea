// Painting one map: the field as pixels, and lines and marks over it.

// The inverse of `pack` in maps/packing.py.
function unpack(buffer) {
  if (!buffer?.byteLength) return null;
  const length = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  return { ...header, values: new Float32Array(buffer, 4 + length) };
}

// The inverse of `packed_coast` in map_canvas.py.
function unpackCoast(buffer) {
  return buffer && { values: Float32Array.from(new Int16Array(buffer), (steps) => (steps === -32768 ? NaN : steps / 180)) };
}

// Each pixel's cell, plus one; 0 is outside the outline or the grid. Every projection mirrors about its central
// meridian, which halves the trigonometry. A `rough` lookup, for a map in motion, doubles each row.
function lookUpCells(camera, picture, rough) {
  const { width, height } = camera, cells = new Int32Array(width * height), place = new Float64Array(2);
  for (let y = 0; y < height; y++) {
    const row = y * width;
    if (rough && y % 2) {
      cells.copyWithin(row, row - width, row);
      continue;
    }
    for (let x = width >> 1; x < width && camera.inverse(x + 0.5, y + 0.5, place); x++) {
      cells[row + width - 1 - x] = cellOf(picture, 2 * camera.view.lon - place[0], place[1]) + 1;
      cells[row + x] = cellOf(picture, place[0], place[1]) + 1;
    }
  }
  return cells;
}

class ColourScale {
  constructor(spec) {
    Object.assign(this, spec);
    this.css = spec.colours.match(/.{6}/g).map((hex) => `#${hex}`);
    const bytes = spec.colours.match(/.{6}/g).flatMap((hex) => [...hex.match(/../g).map((x) => parseInt(x, 16)), 255]);
    this.pixels = new Uint32Array(Uint8Array.from(bytes).buffer);
  }

  shown(value) {
    return this.show === "lognormal" ? Math.exp(value - this.mean) : value;
  }

  index(value) {
    if (this.show === "threshold") return value > this.mean + this.level ? 1 : 0;
    const share = (this.shown(value) - this.low) / (this.high - this.low);
    return clamp(share * this.css.length, 0, this.css.length - 1) | 0;
  }

  ticks() {
    const rough = (this.high - this.low) / 6.5, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
    const first = Math.ceil(this.low / step - 1e-9);
    const count = Math.floor(this.high / step + 1e-9) - first + 1;
    return Array.from({ length: count > 0 ? Math.min(count, 9) : 0 }, (_, i) => +((first + i) * step).toPrecision(10));
  }
}

const MISSING = 0x40909090;

const FADED = 0x38ffffff;

// Fades every cell whose distance from the cell of the ring's point is not from `near` up to `far`.
function fadeOutside(colours, picture, { point, near, far }) {
  const { n_lat, n_lon } = picture, centre = cellOf(picture, ...point), column = centre % n_lon;
  const latitude = (ring) => RAD * picture.lat[ring], own = latitude(Math.floor(centre / n_lon));
  // As in the library, a distance within rounding of an edge counts as on it.
  const [most, least] = [near, far].map((edge) => (edge < Math.PI - 1e-9 ? Math.cos(Math.max(edge - 1e-6, 0)) : -2));
  const east = Float64Array.from({ length: n_lon }, (_, j) => Math.cos((2 * Math.PI * (j - column)) / n_lon));
  for (let i = 0; i < n_lat; i++) {
    const up = Math.sin(own) * Math.sin(latitude(i)), across = Math.cos(own) * Math.cos(latitude(i));
    for (let j = 0; j < n_lon; j++) {
      const cosine = up + across * east[j];
      if ((cosine > most || cosine <= least) && i * n_lon + j !== centre) colours[i * n_lon + j + 1] &= FADED;
    }
  }
}

// Each cell's colour, after one that is clear, for what lies outside the outline or the grid.
function cellColours(picture, scale, ring) {
  const { values } = picture, colours = new Uint32Array(values.length + 1);
  for (let i = 0; i < values.length; i++) {
    colours[i + 1] = Number.isNaN(values[i]) ? MISSING : scale.pixels[scale.index(values[i])];
  }
  if (ring) fadeOutside(colours, picture, ring);
  return colours;
}

function paintField(image, cells, colours) {
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < cells.length; i++) pixels[i] = colours[cells[i]];
}

const graticules = new Map();

function graticule(step) {
  if (!graticules.has(step)) {
    const points = [];
    for (let lon = -180; lon < 180; lon += step) {
      for (let lat = -90; lat <= 90; lat += 2) points.push(lon, lat);
      points.push(NaN, NaN);
    }
    for (let lat = step - 90; lat < 90; lat += step) {
      for (let lon = -180; lon <= 180; lon += 1) points.push(lon, lat);
      points.push(NaN, NaN);
    }
    graticules.set(step, Float32Array.from(points));
  }
  return graticules.get(step);
}

// As in maps/graticule.py.
const LABELLED_ZOOM = 3, LINE_POINTS = 200;

function regionalLines({ lon, lat, zoom }) {
  const high = 180 / zoom, wide = Math.min(180, (2 * high) / Math.max(Math.cos(lat * RAD), 0.1));
  const spaced = (middle, reach, gap) => {
    const power = 10 ** Math.floor(Math.log10(gap)), step = power * [1, 2, 5, 10].find((one) => one * power >= gap);
    const first = Math.ceil((middle - reach) / step);
    return Array.from({ length: Math.floor((middle + reach) / step) - first + 1 }, (_, i) => +((first + i) * step).toFixed(8));
  };
  const along = (middle, reach) => Array.from({ length: LINE_POINTS + 1 }, (_, i) => middle + reach * ((2 * i) / LINE_POINTS - 1));
  const named = (angle, letters) => `${+Math.abs(angle).toFixed(8)}°${angle ? letters[+(angle > 0)] : ""}`;
  return [
    ...spaced(lon, wide, wide / 12).map((at) => ({ text: named(wrap(at), "WE"), axis: 1, points: along(lat, high).map((y) => [at, clamp(y, -90, 90)]) })),
    ...spaced(lat, high, high / 12).filter((at) => Math.abs(at) < 90).map((at) => ({ text: named(at, "SN"), axis: 0, points: along(lon, wide).map((x) => [x, at]) })),
  ];
}

// A meridian is named at its lowest point in view, and a parallel at its leftmost.
function labelLines(context, camera, lines) {
  const size = clamp(camera.width / 55, 10, 18), taken = [];
  Object.assign(context, { font: `${size}px Helvetica, Arial, sans-serif`, textAlign: "center", textBaseline: "middle", strokeStyle: "#fff", lineWidth: 3, lineJoin: "round", fillStyle: "#10161d" });
  for (const { text, axis, points } of lines) {
    const half = context.measureText(text).width / 2 + 2, inside = ([x, y]) => x > half && x < camera.width - half && y > size && y < camera.height - size / 2;
    const seen = points.flatMap((point) => { const pixel = [0, 0]; return camera.forward(...point, pixel) && inside(pixel) ? [pixel] : []; });
    const place = seen.sort((a, b) => (axis ? b[1] - a[1] : a[0] - b[0]))[0];
    if (!place || taken.some(([x, y]) => Math.abs(x - place[0]) < 2 * half && Math.abs(y - place[1]) < size)) continue;
    taken.push(place);
    context.strokeText(text, ...place);
    context.fillText(text, ...place);
  }
}

// The pen lifts at NaN, behind the globe, across the map's edge, and far outside the frame.
function tracePath(camera, points) {
  const path = new Path2D(), pixel = new Float64Array(2), reach = 30 + camera.scale / 20;
  let down = false, lastEast = 0;
  for (let i = 0; i < points.length; i += 2) {
    const east = wrap(points[i] - camera.view.lon);
    const visible = camera.forward(points[i], points[i + 1], pixel)
      && pixel[0] > -reach && pixel[0] < camera.width + reach && pixel[1] > -reach && pixel[1] < camera.height + reach;
    const joined = down && (camera.projection.azimuthal || Math.abs(east - lastEast) < 180);
    if (visible && joined) path.lineTo(pixel[0], pixel[1]);
    else if (visible) path.moveTo(pixel[0], pixel[1]);
    down = visible;
    lastEast = east;
  }
  return path;
}

function circleAround([lon, lat], radius) {
  const points = [], [sin, cos] = [Math.sin(lat * RAD), Math.cos(lat * RAD)];
  for (let bearing = 0; bearing <= 360; bearing++) {
    const north = Math.sin(radius) * Math.cos(bearing * RAD), east = Math.sin(radius) * Math.sin(bearing * RAD);
    const up = sin * Math.cos(radius) + cos * north, outward = cos * Math.cos(radius) - sin * north;
    points.push(lon + Math.atan2(east, outward) / RAD, Math.asin(clamp(up, -1, 1)) / RAD);
  }
  return points;
}

function stroke(context, path, colour, width) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke(path);
}

function paintDot(context, [x, y], radius, colour) {
  const dot = new Path2D();
  dot.arc(x, y, radius, 0, 2 * Math.PI);
  context.fillStyle = colour;
  context.fill(dot);
  if (radius > 2) stroke(context, dot, "#10161d", radius / 4);
}

function arcBetween(from, to) {
  const vector = ([lon, lat]) => [Math.cos(lat * RAD) * Math.cos(lon * RAD), Math.cos(lat * RAD) * Math.sin(lon * RAD), Math.sin(lat * RAD)];
  const [a, b] = [from, to].map(vector), steps = 60;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const [x, y, z] = a.map((own, axis) => own + ((b[axis] - own) * step) / steps);
    return [Math.atan2(y, x) / RAD, Math.atan2(z, Math.hypot(x, y)) / RAD];
  }).flat();
}

// Each pair is its two ends, as [lon, lat, value].
function paintPairs(context, camera, pairs, scale) {
  const pixel = [0, 0], radius = clamp(camera.width / 130, 3.5, 8);
  for (const pair of pairs) {
    const path = tracePath(camera, arcBetween(...pair));
    stroke(context, path, "#ffffffcc", radius);
    stroke(context, path, "#e0700b", radius / 2);
  }
  for (const [lon, lat, value] of pairs.flat()) {
    if (camera.forward(lon, lat, pixel)) paintDot(context, pixel, radius, scale.css[scale.index(value)]);
  }
}

function paintOverlay(context, camera, { coast, lines, contours, marks, markScale, point, ring, pairs }) {
  const pixel = [0, 0], zoom = camera.view.zoom;
  context.lineJoin = "bevel";
  const labelled = lines && zoom >= LABELLED_ZOOM ? regionalLines(camera.view) : null;
  if (lines) stroke(context, tracePath(camera, labelled?.flatMap(({ points }) => [...points.flat(), NaN, NaN]) ?? graticule(30)), "#4a556055", 1);
  if (coast) stroke(context, tracePath(camera, coast.values), "#10161dd9", 1);
  stroke(context, camera.outline(), "#77828f", 1.5);
  if (ring) {
    for (const radius of [ring.near, ring.far]) stroke(context, tracePath(camera, circleAround(ring.point, radius)), "#10161d", 1.5);
  } else if (contours) {
    const path = tracePath(camera, contours.values);
    stroke(context, path, "#ffffffcc", 4);
    stroke(context, path, "#10161d", 1.5);
    Object.assign(context, { font: `600 ${clamp(camera.width / 52, 11, 24)}px Helvetica, Arial, sans-serif`, textAlign: "center", textBaseline: "middle" });
    for (const [text, lon, lat] of contours.labels) {
      if (!camera.forward(lon, lat, pixel)) continue;
      Object.assign(context, { strokeStyle: "#fff", lineWidth: 4, lineJoin: "round", fillStyle: "#10161d" });
      context.strokeText(text, ...pixel);
      context.fillText(text, ...pixel);
    }
  }
  const count = marks ? marks.values.length / 3 : 0;
  const radius = clamp(Math.min(camera.width / 110, Math.min(camera.width, camera.height) / 6 / Math.sqrt(count)), 1.5, 6);
  for (let i = 0; i < count; i++) {
    const [lon, lat, value] = marks.values.subarray(3 * i, 3 * i + 3);
    const colour = markScale && !Number.isNaN(value) ? markScale.css[markScale.index(value)] : "#fff";
    if (camera.forward(lon, lat, pixel)) paintDot(context, pixel, radius, colour);
  }
  if (labelled) labelLines(context, camera, labelled);
  if (pairs) paintPairs(context, camera, pairs, markScale);
  if (point && camera.forward(...point, pixel)) { // hollow, so that the value shows
    const circle = new Path2D();
    circle.arc(...pixel, 8, 0, 2 * Math.PI);
    stroke(context, circle, "#10161d", 5);
    stroke(context, circle, "#ffe14d", 3);
  }
}
