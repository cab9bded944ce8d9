// An object's points, which can be turned by dragging or with the arrow keys.
import { h } from "../lib/dom.js";

/** @type {(points: XYZ[], colors: XYZ[], signal: AbortSignal) => HTMLCanvasElement} */
export const cloud = (points, colors, signal) => {
  const canvas = h("canvas", {
    class: "cloud",
    tabindex: 0,
    role: "img",
    "aria-label": "Its points in 3D. Drag, or use the arrow keys, to turn them.",
  });
  const middle = [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const centred = points.map((point) => point.map((value, axis) => value - middle[axis]));
  const reach = Math.max(...centred.map((point) => Math.hypot(...point)), 0.01);
  let yaw = 0.6;
  let pitch = 0.45;

  const draw = () => {
    const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
    const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const scale = (0.45 * Math.min(width, height)) / reach;
    const turned = centred.map(([x, y, z], index) => {
      const away = x * Math.sin(yaw) + y * Math.cos(yaw);
      return {
        index,
        right: x * Math.cos(yaw) - y * Math.sin(yaw),
        up: z * Math.cos(pitch) + away * Math.sin(pitch),
        depth: away * Math.cos(pitch) - z * Math.sin(pitch),
      };
    });
    for (const { index, right, up, depth } of turned.sort((a, b) => b.depth - a.depth)) {
      context.fillStyle = `rgb(${(colors[index] ?? [150, 150, 150]).map((value) => value * (1 - (0.3 * depth) / reach)).join(" ")})`;
      context.beginPath();
      context.arc(
        width / 2 + right * scale,
        height / 2 - up * scale,
        (1.3 * reach * scale) / Math.sqrt(points.length + 40),
        0,
        2 * Math.PI,
      );
      context.fill();
    }
  };
  /** @type {(right: number, down: number) => void} */
  const turn = (right, down) => {
    yaw += right / 100;
    pitch = Math.min(Math.max(pitch + down / 100, -1.5), 1.5);
    draw();
  };
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => event.buttons && turn(event.movementX, event.movementY));
  canvas.addEventListener("keydown", (event) => {
    const index = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"].indexOf(event.key);
    if (index < 0) return;
    event.preventDefault();
    turn([-15, 15, 0, 0][index], [0, 0, -15, 15][index]);
  });
  const sizes = new ResizeObserver(draw);
  sizes.observe(canvas);
  signal.addEventListener("abort", () => sizes.disconnect());
  return canvas;
};
