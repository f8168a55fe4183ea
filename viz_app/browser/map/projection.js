// Map geometry. Cartopy supplies each projection as a table; turning and zooming happen here.

const RAD = Math.PI / 180;
const MAX_ZOOM = 4000;
const INVERSE_STEPS = 4096;

const clamp = (x, low, high) => Math.min(high, Math.max(low, x));
// The decimals of a degree that a view can tell apart.
const decimals = (view) => Math.max(1, Math.ceil(Math.log10(view.zoom / 4)));
const wrap = (lon) => lon - 360 * Math.floor((lon + 180) / 360);

// The table's value at a share, from 0 to 1, of its length.
function lerp(table, share) {
  const at = share * (table.length - 1);
  const i = Math.min(at | 0, table.length - 2);
  return table[i] + (at - i) * (table[i + 1] - table[i]);
}

// For a rising table over 0°…90°: the angle at evenly spaced values.
function invert(table) {
  let i = 0;
  return Float64Array.from({ length: INVERSE_STEPS + 1 }, (_, step) => {
    const value = (table.at(-1) * step) / INVERSE_STEPS;
    while (i < table.length - 2 && table[i + 1] < value) i++;
    return (90 * (i + (value - table[i]) / (table[i + 1] - table[i]))) / (table.length - 1);
  });
}

class Projection {
  constructor(table) {
    Object.assign(this, table);
    this.azimuthal = "radius" in table;
    this.halfHeight = this.azimuthal ? 1 : table.y.at(-1);
    this.angle = invert(this.azimuthal ? table.radius : table.y);
    this.cos = this.angle.map((angle) => Math.cos(angle * RAD));
    this.sin = this.angle.map((angle) => Math.sin(angle * RAD));
  }

  // The height, in the plane, of a latitude on the central meridian, and the way back.
  heightOf(lat) {
    if (!this.azimuthal) return Math.sign(lat) * lerp(this.y, Math.abs(lat) / 90);
    return this.pole ? -Math.sign(this.pole) * lerp(this.radius, Math.min(1, Math.abs(this.pole - lat) / 90)) : 0;
  }

  latitudeAt(y) {
    if (this.pole) return this.pole - Math.sign(this.pole) * lerp(this.angle, clamp(-y * Math.sign(this.pole), 0, 1));
    return Math.sign(y) * lerp(this.angle, Math.min(1, Math.abs(y) / this.halfHeight));
  }
}

// A projection seen from a view {lon, lat, zoom} in a frame of pixels.
class Camera {
  constructor(projection, view, width, height) {
    Object.assign(this, { projection, view, width, height });
    this.scale = Math.min(width / 2 - 2, (height / 2 - 2) / projection.halfHeight) * view.zoom;
    const room = Math.max(0, projection.halfHeight - (height / 2 - 2) / this.scale);
    this.middle = clamp(projection.heightOf(view.lat), -room, room);
    this.pans = room > 1e-9;
    this.x0 = width / 2;
    this.y0 = height / 2 + this.middle * this.scale;
    const tilt = (projection.pole ?? view.lat) * RAD;
    this.sinTilt = Math.sin(tilt);
    this.cosTilt = Math.cos(tilt);
  }

  // Puts the pixel in `out`, and says whether the place is on the visible side.
  forward(lon, lat, out) {
    const p = this.projection;
    const east = wrap(lon - this.view.lon);
    let x, y;
    if (p.azimuthal) {
      const ring = Math.cos(lat * RAD), up = Math.sin(lat * RAD), towards = ring * Math.cos(east * RAD);
      const depth = this.sinTilt * up + this.cosTilt * towards;
      if (!(depth >= 0)) return false;
      x = ring * Math.sin(east * RAD);
      y = this.cosTilt * up - this.sinTilt * towards;
      const sine = Math.sqrt(x * x + y * y);
      const stretch = sine && lerp(p.radius, Math.atan2(sine, depth) / (Math.PI / 2)) / sine;
      x *= stretch;
      y *= stretch;
    } else {
      if (Number.isNaN(lat)) return false;
      x = (east / 180) * lerp(p.width, Math.abs(lat) / 90);
      y = p.heightOf(lat);
    }
    out[0] = this.x0 + x * this.scale;
    out[1] = this.y0 - y * this.scale;
    return true;
  }

  // Puts the longitude and latitude in `out`, and says whether the pixel is inside the outline.
  inverse(px, py, out) {
    const p = this.projection;
    let x = (px - this.x0) / this.scale, y = (this.y0 - py) / this.scale;
    if (p.azimuthal) {
      const radius = Math.sqrt(x * x + y * y);
      if (radius > 1) return false;
      const depth = lerp(p.cos, radius), shrink = radius && lerp(p.sin, radius) / radius;
      x *= shrink;
      y *= shrink;
      out[0] = this.view.lon + Math.atan2(x, this.cosTilt * depth - this.sinTilt * y) / RAD;
      out[1] = Math.asin(clamp(this.sinTilt * depth + this.cosTilt * y, -1, 1)) / RAD;
      return true;
    }
    if (Math.abs(y) > p.halfHeight) return false;
    out[1] = p.latitudeAt(y);
    const across = x / lerp(p.width, Math.abs(out[1]) / 90);
    out[0] = this.view.lon + 180 * across;
    return Math.abs(across) <= 1;
  }

  outline() {
    const path = new Path2D(), p = this.projection;
    if (p.azimuthal) {
      path.arc(this.x0, this.y0, this.scale, 0, 2 * Math.PI);
      return path;
    }
    for (const side of [1, -1]) {
      for (let lat = -90; lat <= 90; lat += 0.5) {
        const x = side * lerp(p.width, Math.abs(lat) / 90);
        path.lineTo(this.x0 + x * this.scale, this.y0 - p.heightOf(side * lat) * this.scale);
      }
    }
    path.closePath();
    return path;
  }

  // The view after the pointer drags from one pixel to another.
  dragged([x1, y1], [x2, y2]) {
    const p = this.projection, dx = (x2 - x1) / this.scale, dy = (y2 - y1) / this.scale;
    let { lon, lat } = this.view;
    if (p.azimuthal && !p.pole) {
      lon -= dx / RAD / Math.max(Math.cos(lat * RAD), 1 / this.view.zoom);
      lat = clamp(lat + dy / RAD, -90, 90);
    } else {
      if (p.pole) {
        const turn = Math.atan2(y2 - this.y0, x2 - this.x0) - Math.atan2(y1 - this.y0, x1 - this.x0);
        lon += (Math.sign(p.pole) * turn) / RAD;
      } else {
        lon -= (180 * dx) / Math.max(0.2, lerp(p.width, Math.abs(p.latitudeAt(this.middle)) / 90));
      }
      if (this.pans) lat = p.latitudeAt(this.middle + dy);
    }
    return { lon: wrap(lon), lat, zoom: this.view.zoom };
  }

  // The view after zooming about a pixel, which keeps its place as far as the projection allows.
  zoomed(factor, pixel) {
    const p = this.projection, place = [0, 0], moved = [0, 0];
    const view = { ...this.view, zoom: clamp(this.view.zoom * factor, 1, MAX_ZOOM) };
    if (factor > 1 && (p.pole || !p.azimuthal)) view.lat = p.latitudeAt(this.middle);
    const next = new Camera(p, view, this.width, this.height);
    if (!pixel || !this.inverse(...pixel, place) || !next.forward(...place, moved)) return view;
    return p.pole ? { ...next.dragged(moved, pixel), lon: view.lon } : next.dragged(moved, pixel);
  }
}
