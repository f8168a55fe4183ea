// Noticing that the server is gone, and coming back when it answers.
//
// A socket that closes says so, but one whose network is down just falls silent. So the server sends a heartbeat, and
// when one is overdue the page asks for a file. If the socket speaks again, nothing was lost. If only the file comes,
// the session is gone, and the page reloads itself from its link. If that link is itself the cause, it soon gives up.

const OVERDUE_MS = 1700, LOST_AFTER_MS = 2700, PROBE_TIMEOUT_MS = 1000, CHECK_MS = 100;
// How long the socket may stay silent once the server answers again, before the page gives up on it.
const SOCKET_GRACE_MS = 3000;
// A page that comes to rest and stays connected this long has recovered. After so many reloads without that, it stops.
const RECOVERED_MS = 10000, MOST_RELOADS = 2;
const GIVEN_UP = "The connection broke again each time that these settings were shown, so the page has stopped trying. ";
// A large message holds up the heartbeats behind it. This is the slowest network that it is given time for.
const SLOWEST_BYTES_PER_MS = 50;

class Connection {
  constructor(screen) {
    Object.assign(this, { screen, closed: false, lost: false, probing: false, timer: 0, recovery: 0 });
    this.reloads = +new URLSearchParams(location.search).get("reloads") || 0;
    this.probeUrl = document.querySelector("script[src*='bokeh']").src;
    this.heard();
    screen.model.document.on_event("connection_lost", () => {
      this.closed = true;
      this.checkIn(CHECK_MS);
    });
  }

  // A heartbeat does not say what is coming, and may overtake a part that is.
  heard(comingBytes = this.coming ?? 0) {
    this.coming = comingBytes;
    Object.assign(this, { silentSince: performance.now(), reachableSince: null, unreachable: false, probed: 0 });
    this.expectDelay(comingBytes);
    this.show(this.closed);
    this.checkIn(OVERDUE_MS);
  }

  expectDelay(bytes) {
    this.patience = bytes / SLOWEST_BYTES_PER_MS;
  }

  settled() {
    this.recovery ||= setTimeout(() => this.lost || (this.reloads = 0), RECOVERED_MS);
  }

  checkIn(delay) {
    const due = performance.now() + delay;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.check(performance.now() - due), delay);
  }

  check(lateness) {
    // While this page was busy or in the background, it could not have heard anything.
    if (lateness > 3 * CHECK_MS && !this.lost) this.silentSince += lateness;
    const now = performance.now();
    if (now - this.probed > PROBE_TIMEOUT_MS / 2) this.probe();
    this.show(this.closed || this.unreachable || now - this.silentSince > LOST_AFTER_MS + this.patience);
    this.checkIn(CHECK_MS);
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
      if (this.reloads < MOST_RELOADS) this.screen.address.reload(this.reloads + 1);
      else this.giveUp();
    }
  }

  giveUp() {
    const { container, address } = this.screen;
    const notice = container.querySelector(".connection") ?? element("div", container, { className: "connection warning", role: "alert" });
    notice.replaceChildren(GIVEN_UP);
    element("button", notice, { textContent: "Try again", onclick: () => address.reload(MOST_RELOADS) });
    notice.append(" ");
    element("button", notice, { textContent: "Start afresh", onclick: () => location.assign(location.pathname) });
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
