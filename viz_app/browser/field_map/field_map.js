// The map as a Panel component of its own. See parts/field_map.py.

function concatenated(pieces) {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.byteLength, 0));
  pieces.reduce((offset, piece) => (whole.set(new Uint8Array(piece), offset), offset + piece.byteLength), 0);
  return whole.buffer;
}

export function render({ model }) {
  // For each of the component's parameters, the map's properties that follow from it.
  const view = () => ({ view: { lon: wrap(model.lon), lat: model.lat, zoom: model.zoom } });
  const followers = {
    lon: view, lat: view, zoom: view,
    frame: () => ({ frame: model.frame }),
    clicked: () => ({ point: model.clicked }),
    coastlines: () => ({ coastlines: model.coastlines }),
    graticule: () => ({ graticule: model.graticule }),
    _pieces: () => ({ first: concatenated(model._pieces) }),
    _scale: () => ({ scales: [model._scale] }),
    _geometry: () => ({ geometry: model._geometry }),
    _coasts: () => ({ coast: model._coasts[0], detailed_coast: model._coasts[1] }),
  };
  const props = Object.assign({ keys: {}, reports_playback: true, ...model._style }, ...Object.values(followers).map((follow) => follow()));
  const map = WIDGETS.map(props, { send: (event) => (event.pick ? model.send_msg(event.pick) : Object.assign(model, event)) });
  for (const [name, follow] of Object.entries(followers)) {
    model.on(name, () => {
      const changed = follow();
      Object.assign(props, changed);
      map.update(changed);
    });
  }
  model.on("remove", map.remove);
  const root = element("div", null, { className: `page field-map ${props.theme}` });
  root.append(map.root);
  map.update(props);
  return root;
}
