// The panel of a curve, a histogram or a cloud, with the level under the pointer marked on it.
import { ACCENT, clamp, clearedPen, element, setText, written } from "./basics.js";
import { ARROWS } from "./hand.js";
import { Painter } from "./painter.js";
import { Panel } from "./panel.js";

export class PlotPanel extends Panel {
  handles = [];

  constructor(viewer, place) {
    super(viewer, place, "plot");
    this.canvas = element("canvas");
    this.stage.append(this.canvas, this.reading);
  }

  get aspect() {
    return this.data.frame.equal ? 0.95 : 0.62;
  }

  update(place, data) {
    super.update(place, data);
    this.source = place.source;
    this.node.classList.toggle("viewer-square", this.data.frame.equal);
    this.node.classList.toggle("viewer-transfer", Boolean(this.data.levels.curve));
  }

  draw() {
    const { marks } = this.data;
    const frame = this.viewer.held === this && this.painter ? this.painter.frame : this.data.frame;
    const key = JSON.stringify([this.#levels(), this.cursor, this.pointer?.value]);
    if (!this.isDirty && key === this.drawnFor) return;
    this.drawnFor = key;
    this.painter = new Painter(clearedPen(this.canvas), frame, getComputedStyle(this.stage));
    this.painter.paint(marks);
    setText(this.reading, this.#markLevels() ?? this.#cursorReading());
    const { kind, value } = this.pointer ?? {};
    if (kind === "draw") {
      const [low, high] = frame.xlim;
      const x = value.map((_, index) => low + ((high - low) * index) / Math.max(1, value.length - 1));
      this.painter.mark({ kind: "line", x, y: value, color: ACCENT, width: 2.6 });
    }
    const dot = kind === "point" ? value : kind === "draw" && this.cursor;
    if (dot) this.painter.mark({ kind: "points", x: [dot[0]], y: [dot[1]], color: ACCENT, width: 8 });
    this.#placeHandles(kind === "corners" ? value : []);
  }

  locate(event) {
    return this.painter?.inData(this.within(event));
  }

  onScreen(point) {
    return this.painter.onScreen(point);
  }

  /** The point within the axes, in whole numbers if the pointer's default has them. */
  valueAt(point, pointer) {
    return [this.data.frame.xlim, this.data.frame.ylim].map((limits, axis) => {
      const [low, high] = [Math.min(...limits), Math.max(...limits)];
      if (pointer?.whole) return clamp(Math.round(point[axis]), Math.ceil(low), Math.floor(high));
      return Number(clamp(point[axis], low, high).toPrecision(5));
    });
  }

  middle() {
    return this.painter.inData([this.stage.clientWidth / 2, this.stage.clientHeight / 2]);
  }

  stepped([x, y], right, down) {
    const { xlim, ylim, log } = this.data.frame;
    const step = ([low, high]) => (this.pointer?.whole ? Math.ceil((high - low) / 256) : (high - low) / 100);
    const higher = log ? y * (ylim[1] / ylim[0]) ** (-down / 100) : y - down * step(ylim);
    return this.valueAt([x + right * step(xlim), higher], this.pointer);
  }

  turnBy(right, down) {
    if (this.pointer?.kind !== "turn") return false;
    this.pointer.turn(3 * right, 3 * down);
    return true;
  }

  hover(point) {
    this.cursor = point && !this.data.frame.bare ? this.valueAt(point, this.pointer) : null;
    this.viewer.redraw();
  }

  /** The levels of the pixel that is pointed at, in the picture that this plot is about. */
  #levels() {
    const { gain, curve } = this.data.levels;
    const { panels, pictures } = this.viewer;
    const picture = curve ? pictures.find((each) => !each.data.centered) : panels[this.source];
    const levels = gain && picture?.pointedValues()?.map((value) => Math.round(value * gain));
    const [low, high] = this.data.frame.xlim;
    return levels ? levels.map((level) => clamp(level, Math.ceil(low), Math.floor(high))) : null;
  }

  #markLevels() {
    const levels = this.#levels();
    if (!levels) return null;
    const { frame, marks } = this.data;
    const series = marks.filter((mark) => mark.name);
    const heights = levels.map((level, band) => {
      const { x, y } = series[series.length === levels.length && !this.data.levels.curve ? band : 0];
      const height = y[Math.max(0, x.findLastIndex((each) => each <= level))];
      const path = this.data.levels.curve
        ? { x: [level, level, frame.xlim[0]], y: [frame.ylim[0], height, height] }
        : { x: [level, level], y: frame.ylim };
      this.painter.mark({ kind: "line", ...path, color: ACCENT, width: 2 });
      this.painter.mark({ kind: "points", x: [level], y: [height], color: ACCENT, width: 6 });
      return written(height, 3);
    });
    if (this.data.levels.curve) return `${levels.join(", ")} → ${heights.join(", ")}`;
    return levels.length > 1 ? `levels ${levels.join(", ")}` : `level ${levels[0]}: ${heights[0]} %`;
  }

  #cursorReading() {
    if (!this.cursor) return "";
    const series = this.data.marks.filter((mark) => mark.name);
    if (this.pointer || !series.length || this.data.frame.equal) {
      return `(${this.cursor.map((each) => written(each, 3)).join(", ")})`;
    }
    const away = (x) => Math.abs(x - this.cursor[0]);
    const { x } = series[0];
    const nearest = x.reduce((best, each, index) => (away(each) < away(x[best]) ? index : best), 0);
    return `at ${written(x[nearest])}: ${series.map(({ y }) => written(y[nearest], 3)).join(", ")}`;
  }

  #placeHandles(corners) {
    for (const extra of this.handles.splice(corners.length)) extra.remove();
    corners.forEach((corner, index) => {
      const handle = (this.handles[index] ??= this.#newHandle(index));
      const [left, top] = this.onScreen(corner);
      Object.assign(handle.style, { left: `${left}px`, top: `${top}px` });
      handle.setAttribute("aria-valuenow", corner[1]);
      handle.setAttribute("aria-valuetext", corner.map((each) => written(each)).join(", "));
    });
  }

  #newHandle(index) {
    const onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      event.stopPropagation();
      const steps = ARROWS[event.key].map((step) => step * (event.shiftKey ? 10 : 1));
      this.pointer.moveCorner(index, this, this.stepped(this.pointer.value[index], ...steps));
    };
    const look = { class: "viewer-handle", tabindex: 0, role: "slider", "aria-label": `corner ${index + 1}` };
    return this.stage.appendChild(element("div", { ...look, onkeydown }));
  }
}
