// A view of some points that can be turned by dragging or with the arrow keys.
import { h } from "../lib/dom.js";

/**
 * @param {XYZ[]} points @param {string} subject @param {AbortSignal} signal
 * @param {(context: CanvasRenderingContext2D, placed: XYZ[], radius: number) => void} paint
 *   Given each point as pixels to the right, down and away, and the most that any is from the middle.
 */
export const turntable = (points, subject, signal, paint) => {
  const canvas = h("canvas", {
    class: "cloud",
    tabindex: 0,
    role: "img",
    "aria-label": `${subject} in 3D. Drag, or use the arrow keys, to turn it.`,
  });
  const middle = [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const centred = points.map((point) => point.map((value, axis) => value - middle[axis]));
  const reach = centred.reduce((most, point) => Math.max(most, Math.hypot(...point)), 0.01);
  let yaw = 0.6;
  let pitch = 0.45;
  let due = false;

  const drawNow = () => {
    due = false;
    const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
    const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
    const scale = (0.45 * Math.min(width, height)) / reach;
    /** @type {XYZ[]} */
    const placed = centred.map(([x, y, z]) => {
      const away = x * Math.sin(yaw) + y * Math.cos(yaw);
      return [
        width / 2 + scale * (x * Math.cos(yaw) - y * Math.sin(yaw)),
        height / 2 - scale * (z * Math.cos(pitch) + away * Math.sin(pitch)),
        scale * (away * Math.cos(pitch) - z * Math.sin(pitch)),
      ];
    });
    paint(/** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")), placed, reach * scale);
  };
  const draw = () => {
    if (!due) requestAnimationFrame(drawNow);
    due = true;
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
