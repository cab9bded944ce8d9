// A canvas onto the floor, in metres, that can be dragged, pinched, scrolled and steered by keys.
import { button, h } from "../lib/dom.js";

/** @type {(points: number[][]) => Bounds} */
export const boundsOf = (points) => {
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points)
    [left, bottom, right, top] = [Math.min(left, x), Math.min(bottom, y), Math.max(right, x), Math.max(top, y)];
  return [left, bottom, right, top];
};

/** @type {(polygon: XY[], point: number[]) => boolean} */
export const holds = (polygon, [x, y]) =>
  polygon.filter(([ax, ay], index) => {
    const [bx, by] = polygon[(index + 1) % polygon.length];
    return ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay);
  }).length %
    2 ===
  1;

export class Viewport {
  /** @type {XY} */
  centre = [0, 0];
  /** Pixels for each metre. */
  scale = 40;
  width = 0;
  height = 0;
  /** @type {(context: CanvasRenderingContext2D) => void} */
  onDraw = () => {};
  /** @type {(pixel: XY) => void} */
  onTap = () => {};
  /** @type {(pixel: XY) => void} */
  onHover = () => {};
  /** @type {() => void} */
  onMove = () => {};
  /** May take over a drag, by returning what is to follow the pointer. @type {(pixel: XY) => ((pixel: XY) => void) | null} */
  onGrab = () => null;

  /** @type {Bounds | null} */
  home = null;
  /** @type {Bounds | null} */
  #fitted = null;
  #moved = false;
  #frame = 0;
  /** @type {Map<number, XY>} */
  #pointers = new Map();
  /** @type {((pixel: XY) => void) | null} */
  #dragging = null;
  #travelled = 0;

  /** @param {string} description @param {AbortSignal} signal */
  constructor(description, signal) {
    this.canvas = h("canvas", {
      tabindex: 0,
      role: "img",
      "aria-label": `${description} Arrow keys move it, and plus and minus zoom.`,
    });
    const zoom = [
      button("+", () => this.#zoom(1.5), "", "Zoom in"),
      button("−", () => this.#zoom(1 / 1.5), "", "Zoom out"),
      button("Fit", () => this.fit(this.home), "", "Fit to view"),
    ];
    this.buttons = h("div", "zoom", zoom);
    this.element = h("div", "floor", this.canvas, this.buttons);
    const sizes = new ResizeObserver(() => this.#resize());
    sizes.observe(this.element);
    signal.addEventListener("abort", () => sizes.disconnect());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw(), { signal });
    this.#listen();
  }

  /** @type {(point: number[]) => XY} */
  toPixel = ([x, y]) => [
    this.width / 2 + (x - this.centre[0]) * this.scale,
    this.height / 2 - (y - this.centre[1]) * this.scale,
  ];

  /** @type {(pixel: XY) => XY} */
  toFloor = ([u, v]) => [
    this.centre[0] + (u - this.width / 2) / this.scale,
    this.centre[1] - (v - this.height / 2) / this.scale,
  ];

  /** @returns {Bounds} */
  get bounds() {
    return [...this.toFloor([0, this.height]), ...this.toFloor([this.width, 0])];
  }

  /** The pixels under the buttons. @returns {Bounds} */
  get covered() {
    const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = this.buttons;
    return [offsetLeft, offsetTop, offsetLeft + offsetWidth, offsetTop + offsetHeight];
  }

  /** @param {Bounds | null} box @param {boolean} [home] Whether the Fit button comes back to this. */
  fit(box, home = true) {
    if (!box || !Number.isFinite(box[0])) return;
    if (home) this.home = box;
    this.#fitted = box;
    this.#moved = false;
    this.centre = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    this.scale = Math.max(
      Math.min(
        (this.width - 50) / Math.max(box[2] - box[0], 0.6),
        (this.height - 100) / Math.max(box[3] - box[1], 0.6),
      ),
      0.05,
    );
    this.redraw();
    this.onMove();
  }

  redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      const context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
      context.reset();
      context.scale(devicePixelRatio, devicePixelRatio);
      if (this.width > 0) this.onDraw(context);
    });
  }

  #resize() {
    ({ clientWidth: this.width, clientHeight: this.height } = this.element);
    this.canvas.width = this.width * devicePixelRatio;
    this.canvas.height = this.height * devicePixelRatio;
    if (!this.#moved) this.fit(this.#fitted, false);
    this.redraw();
  }

  /** @param {number} right @param {number} down In pixels. */
  #pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.#moved = true;
    this.redraw();
    this.onMove();
  }

  /** @param {number} factor @param {XY} about */
  #zoom(factor, about = [this.width / 2, this.height / 2]) {
    const fixed = this.toFloor(about);
    this.scale = Math.min(Math.max(this.scale * factor, 0.05), 2000);
    const [u, v] = this.toPixel(fixed);
    this.#pan(about[0] - u, about[1] - v);
  }

  /** @param {PointerEvent} event */
  #follow(event) {
    /** @type {XY} */
    const pixel = [event.offsetX, event.offsetY];
    const last = this.#pointers.get(event.pointerId);
    if (!last) return this.onHover(pixel);
    this.#pointers.set(event.pointerId, pixel);
    this.#travelled += Math.hypot(pixel[0] - last[0], pixel[1] - last[1]);
    const other = [...this.#pointers.values()].find((each) => each !== pixel);
    /** @type {(from: XY, to: XY) => number} */
    const gap = (from, to) => Math.hypot(from[0] - to[0], from[1] - to[1]) + 1;
    if (other) this.#zoom(gap(pixel, other) / gap(last, other), other);
    else if (this.#dragging) this.#dragging(pixel);
    else this.#pan(pixel[0] - last[0], pixel[1] - last[1]);
  }

  #listen() {
    const { canvas } = this;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#travelled = this.#pointers.size > 0 ? Infinity : 0;
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.#dragging = this.onGrab([event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", (event) => this.#follow(event));
    canvas.addEventListener("pointercancel", (event) => this.#pointers.delete(event.pointerId));
    canvas.addEventListener("pointerup", (event) => {
      if (this.#pointers.delete(event.pointerId) && this.#travelled < 6) this.onTap([event.offsetX, event.offsetY]);
    });
    canvas.addEventListener(
      "wheel",
      (event) => {
        // On a page that scrolls, the wheel is the page's until the map has been clicked.
        if (!event.ctrlKey && document.activeElement !== canvas && document.body.scrollHeight > innerHeight) return;
        event.preventDefault();
        this.#zoom(Math.exp(-event.deltaY / 400), [event.offsetX, event.offsetY]);
      },
      { passive: false },
    );
    canvas.addEventListener("keydown", (event) => {
      /** @type {Record<string, (() => void) | undefined>} */
      const keys = {
        ArrowLeft: () => this.#pan(60, 0),
        ArrowRight: () => this.#pan(-60, 0),
        ArrowUp: () => this.#pan(0, 60),
        ArrowDown: () => this.#pan(0, -60),
        "+": () => this.#zoom(1.3),
        "=": () => this.#zoom(1.3),
        "-": () => this.#zoom(1 / 1.3),
      };
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]?.();
    });
  }
}
