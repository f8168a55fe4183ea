// Help for the control under the pointer or in focus. It has one fixed place, so it never covers anything.

function describe(root, control, help) {
  setAttribute(root, "data-help", help || null);
  setAttribute(control, "aria-description", help || null);
}

class Help {
  constructor(container) {
    const follow = (event) => {
      const control = event.target.closest?.("[data-help]");
      if (!control) return;
      this.control = control;
      this.refresh();
    };
    this.container = container;
    container.addEventListener("pointerover", follow);
    container.addEventListener("focusin", follow);
  }

  // The help goes when its control does.
  refresh() {
    if (!this.control?.isConnected || this.control.closest("[hidden]")) this.control = null;
    for (const place of this.container.querySelectorAll(".help")) setText(place, this.control?.dataset.help ?? place.dataset.hint);
  }
}
