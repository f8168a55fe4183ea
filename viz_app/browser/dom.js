// What every script shares.

// By name: (props, link) => { root, update(changed), slot, remove, and any methods that Python calls }.
// `props` is always current. `link.send(detail, options)` reaches the element's `on_event` in Python.
const WIDGETS = {};

function element(tag, parent, properties = {}) {
  const { label, role, ...rest } = properties;
  const node = Object.assign(document.createElement(tag), rest);
  if (label) node.setAttribute("aria-label", label);
  if (role) node.setAttribute("role", role);
  parent?.append(node);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function setAttribute(node, name, value) {
  if (value === null || value === undefined || value === false) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}
