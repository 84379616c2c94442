// A mark is something that the user points at: a section, a range, a moment, a level or a pause.
// It belongs to one revision, and is carried to a later one by way of its bars.
import { clock, placeAt } from "../times.js";

const INSIDE_S = 0.002; // Times are rounded, so one on a bar line may lie just beside it.

const successors = new WeakMap();

export const sectionMark = (row) => ({ ...row, kind: "section" });
export const rangeMark = (start, end) => ({ kind: "range", start, end });
export const momentMark = (time) => ({ kind: "moment", start: time, end: time });

export function nameOf(mark) {
  return mark.kind === "section" ? mark.name : `${clock(mark.start, 1)} to ${clock(mark.end, 1)}`;
}

// A place is "start", "end", or the beginning of a mark.
export const markIn = (place) => (place?.kind ? place : null);

export function placeText(song, place, mark) {
  if (!mark) return place;
  return mark.kind === "section" ? `bar ${mark.first_bar}` : placeAt(song, mark.start);
}

export const endsOf = (song, { start, end }) => ({
  start: placeAt(song, start),
  end: placeAt(song, end),
});

export const succeed = (song, next) => successors.set(song, next);

// `mark`, which was made in `from`, as it stands in `to`. Null if its music is gone.
export function carried(mark, from, to) {
  for (let song = from; mark && song !== to; song = successors.get(song)) {
    if (!successors.has(song)) return null;
    mark = CARRIERS[mark.kind](mark, song, successors.get(song));
  }
  return mark;
}

const CARRIERS = {
  section(mark, before, after) {
    const barsStay = after.bars_now.every((bar, index) => bar === index + 1);
    if (barsStay && before.sections.length === after.sections.length) {
      return sectionMark(after.sections[mark.number - 1]);
    }
    const bars = after.bars_now.slice(mark.first_bar - 1, mark.last_bar);
    const held = (row) => bars.filter((bar) => row.first_bar <= bar && bar <= row.last_bar).length;
    const row = best(after.sections, held);
    return row && sectionMark(row);
  },

  moment(mark, before, after) {
    const time = carriedTime(mark.start, INSIDE_S, before, after);
    return time === null ? null : momentMark(time);
  },

  range(mark, before, after) {
    const start = carriedTime(mark.start, INSIDE_S, before, after);
    const end = carriedTime(mark.end, -INSIDE_S, before, after);
    return start !== null && end !== null && start < end ? rangeMark(start, end) : null;
  },

  level: (mark, before, after) =>
    likest(
      after.levels.filter((level) => level.stem === mark.stem && level.beep === mark.beep),
      CARRIERS.range(mark, before, after),
    ),

  pause(mark, _, after) {
    const bar = after.bars_now[mark.bars[0] - 1];
    return after.pauses.find(({ bars }) => bars[0] <= bar && bar <= bars[1]) ?? null;
  },
};

// `leaning` picks the bar for a time on a line. The lead-in and the tail go with the outer bars.
function carriedTime(time, leaning, before, after) {
  const [old, now] = [before.bar_times, after.bar_times];
  const index = Math.max(
    0,
    old.slice(0, -1).findLastIndex((line) => line <= time + leaning),
  );
  const bar = after.bars_now[index];
  if (!bar) return null;
  const share = (time - old[index]) / (old[index + 1] - old[index]);
  return Math.min(Math.max(0, now[bar - 1] + share * (now[bar] - now[bar - 1])), after.duration);
}

export function likest(spans, range) {
  const shared = ({ start, end }) =>
    (Math.min(end, range.end) - Math.max(start, range.start)) /
    (Math.max(end, range.end) - Math.min(start, range.start));
  return range && best(spans, shared);
}

function best(items, score) {
  const scores = items.map(score);
  const most = Math.max(...scores);
  return most > 0 ? items[scores.indexOf(most)] : null;
}
