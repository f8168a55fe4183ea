// The mirror of Python's tree of elements. See screen.py and element.py.

const COMMON_PROPS = ["classes", "hidden", "help", "key"];
// A move that may continue the one before it does so only within this time.
const JOIN_MS = 700;
const POINT_EVERY_MS = 40;

function plainTag(tag) {
  return (props, link) => {
    const root = element(tag);
    if (tag === "button") root.onclick = () => link.send(null);
    function update(changed) {
      for (const [name, value] of Object.entries(changed)) {
        if (name === "text") root.textContent = value;
        else if (name === "html") root.innerHTML = value;
        else if (!COMMON_PROPS.includes(name)) setAttribute(root, name.replaceAll("_", "-"), value);
      }
    }
    return { root, update };
  };
}

// Moves as little as it can, since a node that is moved loses the focus.
function placeChildren(parent, wanted) {
  for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
  wanted.forEach((child, index) => parent.children[index] === child || parent.insertBefore(child, parent.children[index] ?? null));
}

class Screen {
  constructor(model, container) {
    Object.assign(this, { model, container, nodes: new Map(), seats: {}, action: 0, answered: 0, events: 0, last: {} });
    this.address = new Address();
    this.help = new Help(container);
    this.connection = new Connection(this);
    const inbox = new Inbox((patch) => this.receive(patch), () => model.send_msg("more"));
    model.on("msg:custom", (part) => {
      this.connection.heard(part.coming);
      if (part.sizes) inbox.take(part); // else it is a heartbeat
    });
    new MutationObserver(() => this.seatGuests()).observe(document.body, { childList: true, subtree: true });
    addEventListener("chart-pointer", ({ detail }) => this.point(detail));
    model.send_msg("ready");
  }

  // `joins` makes one action of a run of moves: true if they follow closely, and "always" however slowly.
  // `query` holds changes to the link that the page can make alone, for when the server does not hear of them.
  // What is `silent` is no action of the user's.
  send(id, detail, { joins = false, query = {}, silent = false } = {}) {
    const now = performance.now(), soon = now - this.last.time < JOIN_MS;
    if (!silent && !(this.last.id === id && (joins === "always" || (joins && this.last.joins && soon)))) this.action++;
    if (!silent) this.last = { id, joins, time: now };
    this.address.expect(query, this.action);
    this.events++;
    this.container.toggleAttribute("data-settled", false);
    if (!this.connection.closed) this.model.send_msg({ id, detail, action: this.action });
    return this.action;
  }

  // A chart tells where it is pointed at. The last place always gets through.
  point({ id, place }) {
    this.pointed = [id, place];
    this.pointing ||= setTimeout(() => {
      this.pointing = 0;
      this.send(...this.pointed, { joins: true });
    }, POINT_EVERY_MS);
  }

  receive(patch) {
    this.answered = patch.action;
    for (const id of patch.gone) {
      this.nodes.get(id).widget.remove?.();
      this.nodes.delete(id);
    }
    for (const change of patch.nodes) this.apply(change);
    placeChildren(this.container, [this.nodes.get(patch.root).widget.root]);
    this.seats = patch.seats;
    this.seatGuests();
    this.help.refresh();
    this.container.toggleAttribute("data-settled", patch.settled === this.events);
    if (patch.settled === this.events) this.connection.settled();
  }

  apply({ id, tag, props = {}, children, calls = [] }) {
    if (tag) {
      const own = { ...props }, link = { screen: this, send: (detail, options) => this.send(id, detail, options) };
      const widget = (WIDGETS[tag] ?? plainTag(tag))(own, link);
      this.nodes.set(id, { props: own, widget, ownClasses: widget.root.className });
    }
    const node = this.nodes.get(id), { widget } = node, { root } = widget;
    Object.assign(node.props, props);
    if ("classes" in props) root.className = `${node.ownClasses} ${props.classes}`.trim();
    if ("hidden" in props) root.hidden = props.hidden;
    if ("key" in props) setAttribute(root, "data-key", props.key);
    if ("help" in props) describe(root, widget.control ?? root, props.help);
    widget.update?.(props);
    if (children) placeChildren(widget.slot ?? root, children.map((child) => this.nodes.get(child).widget.root));
    for (const [method, ...values] of calls) widget[method](...values);
  }

  // Bokeh puts a new figure at the end of the document, before or after the element that is to hold it arrives.
  seatGuests() {
    for (const [id, figure] of Object.entries(this.seats)) {
      const { root } = this.nodes.get(+id).widget, guest = Bokeh.index[figure]?.el;
      if (guest?.parentNode && guest.parentNode !== root) root.append(guest);
    }
  }
}

export function render({ model, el }) {
  new Screen(model, el);
}
