// How wide the lanes are, and which part of them is in view.
import { player } from "../state/player.js";
import { clamp } from "../times.js";
import { useEffect, useMemo, useState } from "../widgets/html.js";
import { Scale } from "./scale.js";
import { STROKE_PITCH_PX } from "./waveform.js";

const MOST_STROKES_A_POINT = 2;

// `view` and `lanes` refer to the element that scrolls, and the one inside it.
export function useZoom(song, selection, view, lanes) {
  const [viewPx, setViewPx] = useState(0);
  const [wanted, setWanted] = useState({ zoom: 1 });
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) =>
      setViewPx(Math.floor(contentRect.width)),
    );
    observer.observe(view.current);
    return () => observer.disconnect();
  }, []);

  const mostPx = Math.max(viewPx, song.waveform.length * MOST_STROKES_A_POINT * STROKE_PITCH_PX);
  const width = Math.min(Math.round(viewPx * wanted.zoom), mostPx);
  const scale = useMemo(() => new Scale(song.duration, width, lanes), [song.duration, width]);
  useEffect(() => {
    if (wanted.time !== undefined)
      view.current.scrollLeft = scale.px(wanted.time) - wanted.offsetPx;
  }, [wanted]);

  // The view turns the page when the playhead leaves it, but not while the user looks elsewhere.
  useEffect(
    () =>
      player.subscribe(({ time, isPlaying }, before) => {
        const isInView = (at) =>
          Math.abs(scale.px(at) - view.current.scrollLeft - viewPx / 2) <= viewPx / 2;
        const follows = isInView(before.time) || !isPlaying;
        if (time !== before.time && follows && !isInView(time))
          view.current.scrollLeft = scale.px(time) - viewPx / 8;
      }),
    [scale, viewPx],
  );

  // A given `time` stays where it is on the screen. Else the selection or the playhead is centred.
  function zoomBy(factor, time) {
    const offsetPx = time === undefined ? viewPx / 2 : scale.px(time) - view.current.scrollLeft;
    time ??= selection ? (selection.start + selection.end) / 2 : player.get().time;
    setWanted({ zoom: clamp(width * factor, viewPx, mostPx) / viewPx, time, offsetPx });
  }

  return { scale, zoomBy, canZoomIn: width < mostPx, canZoomOut: width > viewPx };
}
