// Times as people read and type them, and as the tools take them.

export function clock(seconds, decimals = 0) {
  const rounded = Number(Math.max(0, seconds).toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  return `${Math.floor(rounded / 60)}:${rest}`;
}

// "1:30.25", "90", "90 s" or "1m30s"; NaN for anything else.
export function secondsIn(text) {
  const typed = text.toLowerCase().replace(",", ".").replace(/\s/g, "");
  const found =
    typed.match(/^(?:(\d+):)?(\d*):([0-5]\d(?:\.\d+)?)$/) ??
    typed.match(/^(?=.)(?:(\d+)h)?(?:([\d.]+)m(?:in)?)?(?:([\d.]+)(?:s|sec|seconds)?)?$/);
  return found ? found.slice(1).reduce((sum, part) => 60 * sum + Number(part ?? 0), 0) : NaN;
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const SAME_S = 0.006; // Times are shown to the hundredth.

export const isSameTime = (one, other) => Math.abs(one - other) < SAME_S;

export function placeAt(song, time) {
  if (time < SAME_S) return "start";
  return time > song.duration - SAME_S ? "end" : clock(time, 3);
}
