// Mouse, fingers and keys on a panel, turned into hovering, gestures and magnifying.
// Keys move a cursor, and Enter presses and releases it, so they can do all that a mouse can.

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5, 0: 0 };
const CLICK_SLACK = 4;

export class Hand {
  #touches = new Map();
  #gesture = null;

  constructor(panel) {
    this.panel = panel;
    const on = (type, listener, options) => panel.stage.addEventListener(type, listener, options);
    on("pointerdown", (event) => this.#press(event));
    on("pointermove", (event) => this.#move(event));
    on("pointerup", (event) => this.#release(event));
    on("pointercancel", (event) => this.#release(event, true));
    // A lifted finger leaves its reading on the screen.
    on("pointerleave", (event) => event.pointerType !== "touch" && panel.hover(null));
    on("blur", () => this.#leave());
    // The linked picture that lost the focus to this press has cleared the cursor that they share.
    on("focus", () => panel.stage.matches(":hover") && panel.hover(this.cursor));
    on("wheel", (event) => this.#wheel(event), { passive: false });
    on("keydown", (event) => this.#key(event));
  }

  #press(event) {
    if (event.button > 1 || !this.panel.isInteractive) return;
    this.#touches.set(event.pointerId, event);
    this.panel.stage.setPointerCapture(event.pointerId);
    if (this.#touches.size > 1) return this.#finish({ isCancelled: true });
    this.cursor = this.panel.locate(event);
    this.start = event;
    this.hasMoved = false;
    this.panel.hover(this.cursor);
    this.panel.viewer.holdStill(this.panel);
    this.#gesture = this.panel.begin(this.cursor, { pans: event.shiftKey || event.button === 1 });
  }

  #move(event) {
    const before = this.#touches.get(event.pointerId);
    if (before) this.#touches.set(event.pointerId, event);
    if (before && this.#touches.size === 2) return this.#pinch(before, event);
    if (before && !this.hasMoved) {
      if (distance(event, this.start) < CLICK_SLACK) return;
      this.hasMoved = true;
    }
    this.#goTo(this.panel.locate(event));
  }

  #goTo(point) {
    this.cursor = point;
    this.#gesture?.move?.(point);
    this.panel.hover(point);
  }

  #release(event, isCancelled = false) {
    if (!this.#touches.delete(event.pointerId)) return;
    this.#finish({ isCancelled });
    this.panel.viewer.holdStill(null);
  }

  #finish({ isCancelled = false } = {}) {
    const gesture = this.#gesture;
    this.#gesture = null;
    gesture?.end?.({ isClick: !this.hasMoved && !isCancelled, isCancelled });
  }

  #leave() {
    if (!this.#touches.size) this.#finish();
    if (!this.panel.stage.matches(":hover")) this.panel.hover(null);
  }

  #pinch(before, now) {
    const other = [...this.#touches.values()].find((touch) => touch !== now);
    const middle = (touch) => ({
      clientX: (touch.clientX + other.clientX) / 2,
      clientY: (touch.clientY + other.clientY) / 2,
    });
    const held = this.panel.locate(middle(before));
    this.panel.magnify?.(distance(now, other) / (distance(before, other) || 1), held);
    this.panel.pan?.(held, this.panel.locate(middle(now)));
  }

  #wheel(event) {
    if (!(event.ctrlKey || event.metaKey) || !this.panel.magnify) return;
    event.preventDefault();
    // A touchpad's pinch comes as many small turns, and a mouse's wheel as few large ones.
    const turn = Math.max(-50, Math.min(50, event.deltaY * (event.deltaMode ? 30 : 1)));
    this.panel.magnify(Math.exp(-turn / 100), this.panel.locate(event));
    this.panel.hover(this.panel.locate(event));
  }

  #key(event) {
    const { panel } = this;
    if (event.target !== panel.stage || event.ctrlKey || event.metaKey || event.altKey) return;
    const start = (this.#gesture ? null : panel.pointedAt()) ?? this.cursor ?? panel.middle();
    if (event.key in ARROWS) {
      const [right, down] = ARROWS[event.key].map((step) => step * (event.shiftKey ? 10 : 1));
      if (!panel.turnBy?.(right, down)) {
        this.hasMoved = true;
        this.#goTo(panel.stepped(start, right, down));
        panel.stepTo(this.cursor);
      }
    } else if (event.key === "Enter" || event.key === " ") {
      if (this.#gesture) this.#finish();
      else {
        this.hasMoved = false;
        this.#gesture = panel.begin(start, { byKeys: true });
        this.#goTo(start);
      }
    } else if (event.key in ZOOM_KEYS && panel.magnify) panel.magnify(ZOOM_KEYS[event.key], start);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

function distance(one, other) {
  return Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
}
