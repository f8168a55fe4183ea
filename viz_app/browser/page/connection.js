// Noticing that the server is gone, and coming back when it answers.
//
// A socket that closes says so, but one whose network is down just falls silent. So the page pings when it has heard
// nothing for a while, and if that goes unanswered it asks for a file. If the socket speaks again, nothing was lost.
// If only the file comes, the session is gone, and the page reloads itself from its link.

const TICK_MS = 150, PING_AFTER_MS = 600, PROBE_AFTER_MS = 1200, PROBE_TIMEOUT_MS = 1200, LOST_AFTER_MS = 2500;
// How long the socket may stay silent once the server answers again, before the page gives up on it.
const SOCKET_GRACE_MS = 2500;
// A large message holds up the pings behind it. This is the slowest network that it is given time for.
const SLOWEST_BYTES_PER_MS = 50;

class Connection {
  constructor(screen) {
    Object.assign(this, { screen, closed: false, lost: false, probing: false, ticked: performance.now() });
    this.probeUrl = document.querySelector("script[src*='bokeh']").src;
    this.heard();
    screen.model.document.on_event("connection_lost", () => (this.closed = true));
    setInterval(() => this.tick(), TICK_MS);
  }

  heard(comingBytes = 0) {
    Object.assign(this, { silentSince: performance.now(), pinged: false, reachableSince: null, unreachable: false, probed: 0 });
    this.expectDelay(comingBytes);
    this.show(this.closed);
  }

  expectDelay(bytes) {
    this.patience = bytes / SLOWEST_BYTES_PER_MS;
  }

  tick() {
    const now = performance.now(), gap = now - this.ticked;
    this.ticked = now;
    // While this page was busy or in the background, it could not have heard anything.
    if (gap > 4 * TICK_MS && !this.lost) this.silentSince += gap - TICK_MS;
    const silence = now - this.silentSince;
    if (!this.closed && !this.pinged && silence > PING_AFTER_MS) {
      this.pinged = true;
      this.screen.model.send_msg("ping");
    }
    if ((this.closed || silence > PROBE_AFTER_MS) && now - this.probed > PROBE_TIMEOUT_MS / 2) this.probe();
    this.show(this.closed || this.unreachable || silence > LOST_AFTER_MS + this.patience);
  }

  async probe() {
    if (this.probing) return;
    this.probing = true;
    const asked = performance.now(), options = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) };
    const answered = await fetch(this.probeUrl, options).then((response) => response.ok, () => false);
    const now = performance.now();
    this.probing = false;
    if (!this.closed && this.silentSince > asked) return;
    Object.assign(this, { probed: now, unreachable: !answered, reachableSince: answered ? (this.reachableSince ?? now) : null });
    if (answered && (this.closed || now - this.reachableSince > SOCKET_GRACE_MS + this.patience)) {
      this.probing = true; // once is enough
      this.screen.address.reload();
    }
  }

  // The controls are frozen meanwhile, so that they cannot part from the picture. The map needs no server.
  show(lost) {
    if (lost === this.lost) return;
    this.lost = lost;
    const { container } = this.screen;
    container.classList.toggle("lost", lost);
    for (const notice of container.querySelectorAll(".connection")) notice.hidden = !lost;
    for (const part of container.querySelectorAll(".needs-server, .toolbar, .notes")) part.inert = lost;
  }
}
