// Pointer, wheel and keyboard on a map. `target` has camera(), move(view), pick(pixel), hover(pixel), toggle(),
// and settle(joins), where `joins` says that the move may continue the one before it.

function listenToGestures(surface, target) {
  const pointers = new Map();
  let travelled = 0, timer = 0;
  const pixelOf = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const nudge = (view) => {
    target.move(view);
    clearTimeout(timer);
    timer = setTimeout(() => target.settle(true), 200);
  };

  surface.onpointerdown = (event) => {
    if (event.button) return;
    surface.setPointerCapture(event.pointerId);
    if (!pointers.size) travelled = 0;
    pointers.set(event.pointerId, pixelOf(event));
  };
  surface.onpointermove = (event) => {
    const now = pixelOf(event), before = pointers.get(event.pointerId);
    if (!before) return target.hover(now);
    travelled += apart(before, now);
    pointers.set(event.pointerId, now);
    if (travelled < 5) return;
    target.hover(null);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const camera = target.camera();
    target.move(other ? camera.zoomed(apart(now, other) / (apart(before, other) || 1), other) : camera.dragged(before, now));
  };
  surface.onpointerup = surface.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId) || pointers.size) return;
    if (travelled >= 5) target.settle(false);
    else if (event.type === "pointerup") target.pick(pixelOf(event));
  };
  surface.onpointerleave = () => target.hover(null);
  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    nudge(target.camera().zoomed(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pixelOf(event)));
  }, { passive: false });
  surface.onkeydown = (event) => {
    const camera = target.camera(), centre = [camera.width / 2, camera.height / 2];
    const arrow = { ArrowLeft: [30, 0], ArrowRight: [-30, 0], ArrowUp: [0, 30], ArrowDown: [0, -30] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    const from = [centre[0], 0.9 * camera.height];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) nudge(camera.dragged(from, [from[0] + arrow[0], from[1] + arrow[1]]));
    else if (factor) nudge(camera.zoomed(factor));
    else if (event.key === "Enter") target.pick(centre);
    else if (event.key === " ") target.toggle();
    else return;
    event.preventDefault();
  };
}
