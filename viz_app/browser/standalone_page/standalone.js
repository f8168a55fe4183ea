// A saved page: the map of the dashboard, with no server behind it. See standalone.py.

function decoded(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes.buffer;
}

const saved = JSON.parse(document.getElementById("saved").textContent, (_, value) => (typeof value?.base64 === "string" ? decoded(value.base64) : value));
const props = { ...saved.map }, map = WIDGETS.map(props, { send() {} }), slider = document.getElementById("sweep");
document.getElementById("map").append(map.root);
map.update(props);

function showStep(index) {
  const { pictures, title, value, variogram } = saved.steps[index];
  Object.assign(props, pictures);
  map.update(pictures);
  setText(document.getElementById("title"), title);
  const chart = document.getElementById("variogram");
  chart.parentNode.hidden = !variogram;
  if (variogram) chart.src = variogram;
  if (!slider) return;
  slider.setAttribute("aria-valuetext", value);
  setText(document.getElementById("value"), value);
}

slider?.addEventListener("input", () => showStep(+slider.value));
showStep(saved.start);
