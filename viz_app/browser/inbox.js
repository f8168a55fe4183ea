// Puts the parts from outbox.py in order, and together. `askForMore` must reach that outbox's `proceed`.

class Inbox {
  constructor(deliver, askForMore) {
    Object.assign(this, { deliver, askForMore, early: new Map(), next: 0, buffers: null });
  }

  take(part) {
    this.early.set(part.number, part);
    while (this.early.has(this.next)) {
      const due = this.early.get(this.next);
      this.early.delete(this.next++);
      this.open(due);
    }
  }

  open({ sizes, pieces, coming }) {
    const buffers = (this.buffers ??= sizes.map((size) => new ArrayBuffer(size)));
    for (const [index, offset, bytes] of pieces) new Uint8Array(buffers[index]).set(new Uint8Array(bytes), offset);
    if (coming) return this.askForMore();
    this.buffers = null;
    const text = new TextDecoder().decode(buffers.at(-1));
    this.deliver(JSON.parse(text, (_, value) => (Number.isInteger(value?.buffer) ? buffers[value.buffer] : value)));
  }
}
