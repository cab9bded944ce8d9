// An object's mesh, from the daemon's PLY.
import { turntable } from "./turntable.js";

const VERTEX_BYTES = 16;
const FACE_BYTES = 13;

/** @type {(bytes: ArrayBuffer) => {points: XYZ[], colors: Uint8Array[], faces: number[][]}} */
const readPly = (bytes) => {
  const [header] = new TextDecoder().decode(bytes.slice(0, 512)).split(/(?<=end_header\n)/);
  const [vertices, faces] = [...header.matchAll(/element \w+ (\d+)/g)].map((match) => Number(match[1]));
  const data = new DataView(bytes, header.length);
  const starts = Array.from({ length: vertices }, (_, index) => index * VERTEX_BYTES);
  return {
    points: starts.map((at) => [
      data.getFloat32(at, true),
      data.getFloat32(at + 4, true),
      data.getFloat32(at + 8, true),
    ]),
    colors: starts.map((at) => new Uint8Array(bytes, header.length + at + 12, 3)),
    faces: Array.from({ length: faces }, (_, index) =>
      [1, 5, 9].map((offset) => data.getInt32(vertices * VERTEX_BYTES + index * FACE_BYTES + offset, true)),
    ),
  };
};

/** @type {(ply: ArrayBuffer, signal: AbortSignal) => HTMLCanvasElement} */
export const mesh = (ply, signal) => {
  const { points, colors, faces } = readPly(ply);
  return turntable(points, "Its mesh", signal, (context, placed) => {
    const depths = faces.map(([a, b, c]) => placed[a][2] + placed[b][2] + placed[c][2]);
    context.lineJoin = "round";
    for (const index of [...faces.keys()].sort((a, b) => depths[b] - depths[a])) {
      const [a, b, c] = faces[index].map((corner) => placed[corner]);
      const [u, v] = [b, c].map((corner) => corner.map((value, axis) => value - a[axis]));
      const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
      const light =
        0.45 + (0.6 * Math.abs(0.35 * normal[0] + 0.5 * normal[1] + 0.8 * normal[2])) / (Math.hypot(...normal) || 1);
      // The outline closes the seams that antialiasing leaves.
      context.fillStyle =
        context.strokeStyle = `rgb(${[...colors[faces[index][0]]].map((value) => value * light).join(" ")})`;
      context.beginPath();
      for (const corner of [a, b, c, a]) context.lineTo(corner[0], corner[1]);
      context.fill();
      context.stroke();
    }
  });
};
