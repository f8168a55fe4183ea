// Bokeh misses a plot's change of size when text beside it grows, and the plot then spills over its neighbours.

const watched = new WeakSet();

export default function (args, figure, data, { index }) {
  const view = index.find_one(figure);
  if (!view || watched.has(view)) return;
  watched.add(view);
  new ResizeObserver(() => {
    if (view.el.isConnected && view.canvas_view.bbox.height !== view.bbox.height) view.compute_layout();
  }).observe(view.el);
}
