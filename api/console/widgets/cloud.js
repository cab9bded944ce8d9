// An object's points.
import { turntable } from "./turntable.js";

/** @type {(points: XYZ[], colors: XYZ[], signal: AbortSignal) => HTMLCanvasElement} */
export const cloud = (points, colors, signal) =>
  turntable(points, "Its cloud of points", signal, (context, placed, radius) => {
    for (const index of [...placed.keys()].sort((a, b) => placed[b][2] - placed[a][2])) {
      const [right, down, away] = placed[index];
      context.fillStyle = `rgb(${(colors[index] ?? [150, 150, 150]).map((value) => value * (1 - (0.3 * away) / radius)).join(" ")})`;
      context.beginPath();
      context.arc(right, down, (1.3 * radius) / Math.sqrt(points.length + 40), 0, 2 * Math.PI);
      context.fill();
    }
  });
