// What only the window can do: keep the address and the history in step, copy the link, and save a file.

// Browsers limit how often the address may change, and a dragged slider would pass that.
const ADDRESS_EVERY_MS = 200;

// The first change of the link that an action causes adds a step to the history. Further ones replace that step.
class Address {
  constructor() {
    Object.assign(this, { action: 0, pending: null, timer: 0, unheard: new Map(), resume: "" });
  }

  follow(query, action) {
    if (action < this.action) return; // the answer to something that Back has undone
    for (const [key, { since }] of this.unheard) if (since <= action) this.unheard.delete(key);
    if (this.pending?.action !== action) this.flush();
    this.pending = { query, action };
    if (action !== this.action) this.flush();
    else this.timer ||= setTimeout(() => this.flush(), ADDRESS_EVERY_MS);
  }

  flush() {
    clearTimeout(this.timer);
    const pending = this.pending;
    Object.assign(this, { pending: null, timer: 0 });
    if (!pending || `?${pending.query}` === location.search) return;
    history[pending.action === this.action ? "replaceState" : "pushState"](null, "", `?${pending.query}`);
    this.action = pending.action;
  }

  wentTo(action) {
    Object.assign(this, { action, pending: null });
    this.unheard.clear();
  }

  expect(query, since) {
    for (const [key, value] of Object.entries(query)) this.unheard.set(key, { value, since });
  }

  // The link to what is on screen, with any turn of the map that the server has not heard of.
  current() {
    this.flush();
    const url = new URL(location.href);
    for (const [key, { value }] of this.unheard) url.searchParams.set(key, value);
    return url.href;
  }

  // `reloads` counts those in a row. The new page takes it out of its address again.
  reload(reloads) {
    const url = new URL(this.current());
    for (const [key, value] of new URLSearchParams(`${this.resume}&reloads=${reloads}`)) url.searchParams.set(key, value);
    location.replace(url);
  }
}

function saveAs(name, blob) {
  const anchor = element("a", null, { download: name, href: URL.createObjectURL(blob) });
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
}

WIDGETS.window = (props, link) => {
  const { address } = link.screen;
  addEventListener("popstate", () => address.wentTo(link.send(location.search)));
  return {
    root: element("div", null, { hidden: true }),
    update(changed) {
      address.resume = props.resume;
      if ("query" in changed) address.follow(props.query, link.screen.answered);
    },
    download: (name, content) => saveAs(name, new Blob([content])),
  };
};

// A classroom server speaks plain HTTP, where browsers withhold the modern clipboard.
async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const area = element("textarea", document.body, { value: text, readOnly: true, style: "position: fixed; opacity: 0" });
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    return copied;
  }
}

WIDGETS["copy-link"] = (props, link) => {
  const root = element("button", null, { className: "copy-link", textContent: props.label });
  root.setAttribute("aria-live", "polite");
  root.onclick = async () => {
    const url = link.screen.address.current();
    if (await copyText(url)) root.textContent = "Copied";
    else prompt("Copy this link:", url);
    root.focus();
    setTimeout(() => (root.textContent = props.label), 1500);
  };
  return { root };
};

// Reports the size of the page's type and the system's taste in colours, whenever they differ from what Python assumes.
WIDGETS.gauge = (props, link) => {
  const root = element("div", null, { className: "gauge" }), dark = matchMedia("(prefers-color-scheme: dark)");
  let known = JSON.stringify({ font: 14, dark: false });
  function report() {
    const found = { font: root.offsetWidth || 14, dark: dark.matches };
    if (JSON.stringify(found) !== known) link.send(found, { silent: true });
    known = JSON.stringify(found);
  }
  function follow() {
    link.screen.container.classList.toggle("prefers-dark", dark.matches);
    if (root.isConnected) report();
  }
  new ResizeObserver(report).observe(root);
  dark.onchange = follow;
  follow();
  return { root };
};
