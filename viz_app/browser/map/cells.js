// A picture's cells: which one holds a place, and coarser ones for when they would be smaller than a pixel.

const RING_BUCKETS = 8192;

// `lat` holds the rings' latitudes and `edges` their borders. A table gives a first guess, so any spacing is quick.
function withRings(picture) {
  const { edges } = picture, south = edges[0], span = edges.at(-1) - south;
  let ring = 0;
  const guess = Int32Array.from({ length: RING_BUCKETS + 1 }, (_, bucket) => {
    while (ring < picture.n_lat - 1 && edges[ring + 1] <= south + (span * bucket) / RING_BUCKETS) ring++;
    return ring;
  });
  return { ...picture, south, perDegree: RING_BUCKETS / span, guess };
}

// The inverse of `pack_field` in maps/packing.py.
function unpackPicture(buffer) {
  const packed = unpack(buffer);
  if (!packed) return null;
  const { values, n_lat } = packed, end = values.length - 2 * n_lat - 1;
  return withRings({ ...packed, values: values.subarray(0, end), lat: values.subarray(end, end + n_lat), edges: values.subarray(end + n_lat) });
}

// −1 outside a grid that is only a band of the globe or a region, and in a hole between its rings.
function cellOf(picture, lon, lat) {
  const bucket = (lat - picture.south) * picture.perDegree;
  if (bucket < -1e-6 || bucket > RING_BUCKETS + 1e-6) return -1;
  for (let i = 0; i < picture.holes.length; i++) if (lat > picture.holes[i][0] && lat < picture.holes[i][1]) return -1;
  let ring = picture.guess[bucket | 0];
  while (ring < picture.n_lat - 1 && picture.edges[ring + 1] <= lat) ring++;
  const turns = (lon - picture.lon0 + picture.span / picture.n_lon / 2) / 360;
  const along = ((turns - Math.floor(turns)) * 360) / picture.span;
  return along > 1 ? -1 : ring * picture.n_lon + Math.min(picture.n_lon - 1, (along * picture.n_lon) | 0);
}

function frameOf(picture, frame) {
  const size = picture.n_lat * picture.n_lon;
  return picture.values.subarray(frame * size, (frame + 1) * size);
}

// How many rings and columns to average, so that a cell is about a pixel or more. Were each pixel to pick one of many
// cells, it would pick another at the slightest turn, and the map would shimmer.
function coarsening(picture, camera) {
  const perDegree = camera.projection.azimuthal ? camera.scale * RAD : camera.scale / 180;
  const heights = [(picture.edges.at(-1) - picture.south) / picture.n_lat, picture.span / picture.n_lon];
  return heights.map((degrees) => Math.max(1, Math.ceil(0.95 / (degrees * perDegree))));
}

// One frame, as the means of about `down` × `across` cells. Missing cells are left out.
function coarsened(picture, frame, [down, across]) {
  const values = frameOf(picture, frame);
  if (down * across === 1) return { ...picture, values };
  const n_lat = Math.ceil(picture.n_lat / down), n_lon = Math.ceil(picture.n_lon / across);
  const sums = new Float32Array(n_lat * n_lon), counts = new Uint16Array(sums.length);
  const column = Int32Array.from({ length: picture.n_lon }, (_, j) => ((j + 0.5) * n_lon) / picture.n_lon);
  for (let i = 0; i < picture.n_lat; i++) {
    const from = i * picture.n_lon, to = Math.floor(i / down) * n_lon;
    for (let j = 0; j < picture.n_lon; j++) {
      if (Number.isNaN(values[from + j])) continue;
      sums[to + column[j]] += values[from + j];
      counts[to + column[j]]++;
    }
  }
  const edges = Float32Array.from({ length: n_lat + 1 }, (_, i) => picture.edges[Math.min(i * down, picture.n_lat)]);
  const lat = edges.subarray(1).map((edge, i) => (edge + edges[i]) / 2);
  const lon0 = picture.lon0 + (picture.span / 2) * (1 / n_lon - 1 / picture.n_lon);
  return withRings({ ...picture, n_lat, n_lon, lat, edges, lon0, values: sums.map((sum, cell) => sum / counts[cell]) });
}
