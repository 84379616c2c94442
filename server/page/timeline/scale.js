// Between a time and where it lies along the timeline.
import { clamp } from "../times.js";

const measuring = document.createElement("canvas").getContext("2d");

export class Scale {
  constructor(duration, width, lanes) {
    Object.assign(this, { duration, width, lanes });
  }

  px(seconds) {
    return (seconds * this.width) / this.duration;
  }

  // The style of what lies at `start`, and if it has an `end`, reaches that far.
  at({ start, end }) {
    const [from, to] = [start, end ?? start].map((time) => this.px(clamp(time, 0, this.duration)));
    return { left: `${from}px`, ...(end !== undefined && { width: `${to - from}px` }) };
  }

  // To the hundredth of a second, as times are shown.
  timeAt({ clientX }) {
    const { left, width } = this.lanes.current.getBoundingClientRect();
    const time = ((clientX - left) / width) * this.duration;
    return clamp(Math.round(100 * time) / 100, 0, this.duration);
  }
}

// `font` is a weight and a size.
export function textPx(text, font) {
  measuring.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return measuring.measureText(text).width;
}
