// What is drawn over a picture: its numbers, boxes and circles, the cursor, and over that the pointers.
import { ACCENT, outline, written } from "./basics.js";

const SKY = "#56B4E9";

/** Write the values of `picture` on its pixels, once they are large enough on `panel`. */
export function drawNumbers(pen, picture, panel, onScreen) {
  const { scale } = panel;
  const { base } = picture;
  const isShort = base.values instanceof Uint8Array;
  if (scale < (base.bands === 3 ? 36 : isShort ? 22 : 34)) return;
  const size = Math.min(scale / (base.bands === 3 || !isShort ? 3.8 : 2.7), 18);
  Object.assign(pen, { font: `${size}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: "#8885", lineWidth: 1 });
  const [top, left, bottom, right] = panel.visible;
  for (let row = top; row < bottom; row++) {
    for (let column = left; column < right; column++) {
      const { values, isExact } = picture.read([row, column]);
      if (!isExact) continue;
      const [x, y] = onScreen([row, column]);
      pen.strokeRect(x, y, scale, scale);
      const [red, green = red, blue = red] = values.map((value) => base.shade(value));
      pen.fillStyle = 0.3 * red + 0.6 * green + 0.1 * blue > 118 ? "#000" : "#fff";
      values.forEach((value, band) => {
        const text = written(picture.data.logarithmic ? Math.expm1(value) : value, 3);
        const down = (band - (values.length - 1) / 2) * size * 1.05;
        pen.fillText(text, x + scale / 2, y + scale / 2 + down, scale - 3);
      });
    }
  }
}

export function drawMarks(pen, panel, onScreen) {
  const { scale, data, view, shape } = panel;
  const box = ([row, column, height, width]) => pen.rect(...onScreen([row, column]), width * scale, height * scale);
  const ring = (point, radius) => {
    const [x, y] = onScreen(point);
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  };
  const around = (point, radius) => {
    const half = Math.max(radius + 0.5, 4 / scale);
    box([point[0] - half, point[1] - half, 2 * half, 2 * half]);
  };
  for (const peak of scale < 4 ? data.peaks.map((each) => panel.fromData(each)) : []) {
    const shade = panel.base.shade(panel.read(peak).values[0]);
    pen.fillStyle = `rgb(${shade} ${shade} ${shade})`;
    pen.beginPath();
    ring(peak.map((each) => each + 0.5), 2.2);
    pen.fill();
  }
  const enlarged = data.centered ? 1 : shape[1] / data.size[1]; // Boxes and circles count the pixels of a preview.
  const center = shape.map((length) => (length >> 1) + 0.5);
  outline(pen, () => {
    for (const [x, y, height, width] of data.boxes) box([...panel.fromData([x, y]), height * enlarged, width * enlarged]);
    for (const radius of data.circles) ring(center, radius * enlarged * scale);
  });

  if (view.cursor) outline(pen, () => around(view.cursor.map((each) => each + 0.5), 0), SKY, 1.5);
  for (const { kind, value, radius, places } of panel.viewer.pointers) {
    const isLinked = places.some((place) => panel.viewer.panels[place]?.link === panel.link);
    if (kind === "point" && isLinked) outline(pen, () => around(panel.pointOf(value), radius));
    if (kind === "region" && isLinked) outline(pen, () => box(value));
    if (kind === "paint" && places.includes(panel.place)) {
      const dabs = data.centered ? value.flatMap(([u, v]) => [[u, v], [-u, -v]]) : value;
      const trace = () => dabs.forEach((dab) => ring(panel.pointOf(dab), Math.max(radius * scale, 5)));
      outline(pen, trace, ACCENT, 1.5);
    }
  }

  const line = panel.viewer.profile.lineOn(panel);
  if (line) {
    const [from, to] = line.map(([row, column]) => [row + 0.5, column + 0.5]);
    outline(pen, () => {
      ring(from, 4);
      pen.moveTo(...onScreen(from));
      pen.lineTo(...onScreen(to));
    }, SKY);
  }
}
