const CLOSEST = 4; // pixels a metre
const SMALLEST_FIT = 400; // metres
const CLICK_SLACK = 5; // pixels

/** What part of the map a canvas shows, and the mouse, fingers and keys that change it. */
class View {
  constructor(canvas, whole, onChange, onPick) {
    Object.assign(this, { canvas, whole, onChange, onPick });
    this.measure();
    this.fit(whole);
    this.followPointers();
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.key(event));
    canvas.addEventListener("dblclick", (event) => this.zoom(2, [event.offsetX, event.offsetY]));
  }

  get centre() {
    return [this.width / 2, this.height / 2];
  }

  /** Take the canvas's size, and keep what was in view. */
  measure() {
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth || !clientHeight) return;
    const before = this.scaleFor(this.fitted ?? this.whole);
    [this.width, this.height] = [clientWidth, clientHeight];
    this.scale *= this.scaleFor(this.fitted ?? this.whole) / before;
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  toMap(left, top) {
    return [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  }

  /** The ground in view, with a margin in pixels. */
  box(margin) {
    return [...this.toMap(-margin, this.height + margin), ...this.toMap(this.width + margin, -margin)];
  }

  scaleFor([west, south, east, north]) {
    const [wide, tall] = [Math.max(east - west, SMALLEST_FIT), Math.max(north - south, SMALLEST_FIT)];
    return 0.84 * Math.min(this.width / wide, this.height / tall);
  }

  fit(box) {
    this.fitted = box;
    this.scale = this.scaleFor(box);
    this.moveTo((box[0] + box[2]) / 2, (box[1] + box[3]) / 2);
  }

  /** The centre stays near the routes, so that they cannot be lost. */
  moveTo(x, y) {
    const [west, south, east, north] = this.whole;
    const slack = Math.max(this.width, this.height) / 2 / this.scale;
    this.x = clamp(x, west - slack, east + slack);
    this.y = clamp(y, south - slack, north + slack);
    this.onChange();
  }

  pan(right, down) {
    this.moveTo(this.x - right / this.scale, this.y + down / this.scale);
  }

  /** The ground under the pixel `about` stays there. */
  zoom(factor, about = this.centre) {
    const [x, y] = this.toMap(...about);
    this.scale = clamp(this.scale * factor, this.scaleFor(this.whole) / 2, CLOSEST);
    const [newX, newY] = this.toMap(...about);
    this.moveTo(this.x + x - newX, this.y + y - newY);
  }

  /** One pointer drags or picks, and two pinch. */
  followPointers() {
    const held = new Map();
    let pressed = null;
    const place = (event) => [event.offsetX, event.offsetY];
    this.canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      this.canvas.setPointerCapture(event.pointerId);
      held.set(event.pointerId, place(event));
      pressed = held.size === 1 ? place(event) : null;
    });
    this.canvas.addEventListener("pointermove", (event) => {
      const [was, now] = [held.get(event.pointerId), place(event)];
      if (!was || (pressed && apart(pressed, now) < CLICK_SLACK)) return;
      pressed = null;
      const other = [...held.values()].find((point) => point !== was);
      if (other) this.zoom(apart(now, other) / (apart(was, other) || 1), other);
      else this.pan(now[0] - was[0], now[1] - was[1]);
      held.set(event.pointerId, now);
    });
    this.canvas.addEventListener("pointerup", (event) => {
      if (held.delete(event.pointerId) && pressed) this.onPick(pressed, event.pointerType === "touch" ? 22 : 12);
    });
    this.canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  }

  /** The wheel scrolls the page until the map is clicked. A touchpad's pinch comes with the Ctrl key. */
  wheel(event) {
    if (document.activeElement !== this.canvas && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 40 : 1);
    this.zoom(2 ** clamp(-pixels / 200, -1, 1), [event.offsetX, event.offsetY]);
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.pan(60, 0),
      ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60),
      ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      Enter: () => this.onPick(this.centre, 60),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
