// Playing the song on show, or a few seconds of any of its revisions. The playhead moves many times
// a second, so it has a store of its own.
import { call, link } from "../links/tools.js";
import { clamp } from "../times.js";
import { carried, momentMark } from "./marks.js";
import { page, stateOf } from "./page.js";
import { createStore } from "./store.js";
import { notify, runTask } from "./tasks.js";

const NEAR_END_S = 0.05;

export const player = createStore({ time: 0, isPlaying: false });

const audio = new Audio();
let song = null;
let loaded = null; // the song and revision that `audio` holds
let playing = null; // what was last asked for. Whatever was asked before it gives way

// With a `revision`, the times are that one's, and the playhead stays where it is.
export async function play({ from = resumePoint(), to = Infinity, revision, isRetry } = {}) {
  const { id } = song;
  const wanted = `${id} ${revision ?? song.revision}`;
  const asked = (playing = { to, revision, isRetry, hasBegun: false });
  audio.pause();
  player.set({ isPlaying: true, ...(!revision && { time: from }) });
  const start = async (task) => {
    await link.connect();
    if (loaded !== wanted || audio.error) {
      const calling = (tool, args) => call(tool, args, task);
      const url = await link.audioUrl(id, revision ?? song.revision, calling);
      if (playing !== asked) return;
      [audio.src, loaded] = [url, wanted];
    }
    if (playing !== asked) return;
    audio.currentTime = revision ? from : player.get().time;
    asked.hasBegun = true;
    audio.play().catch((error) => error.name === "NotAllowedError" && pause());
    keepTime(asked);
  };
  if (!(await runTask("play the song", start)) && playing === asked) pause();
}

export function pause() {
  playing = null;
  audio.pause();
  player.set({ isPlaying: false });
}

export const playOrPause = (span) => (playing ? pause() : play(span));

export function seek(time) {
  player.set({ time: clamp(time, 0, song.duration) });
  if (playing?.revision) pause();
  else if (playing) playing.to = Infinity;
  if (playing?.hasBegun) audio.currentTime = player.get().time;
}

function resumePoint() {
  return player.get().time > song.duration - NEAR_END_S ? 0 : player.get().time;
}

function readTime() {
  if (!playing?.hasBegun || audio.readyState === audio.HAVE_NOTHING) return;
  if (!playing.revision) player.set({ time: audio.currentTime });
  if (audio.ended || audio.currentTime >= playing.to) pause();
}

function keepTime(asked) {
  readTime();
  if (playing === asked) requestAnimationFrame(() => keepTime(asked));
}

// A hidden tab draws no frames, and a keyboard's media key pauses the element itself.
audio.ontimeupdate = readTime;
audio.onpause = () => playing?.hasBegun && audio.paused && !audio.error && pause();

// The server may have been restarted, or have cleared the file from its cache.
audio.onerror = () => {
  if (!playing?.hasBegun) return;
  const { to, revision, isRetry } = playing;
  if (!isRetry && !revision) return play({ to, isRetry: true });
  pause();
  notify("failed", "The sound could not be loaded. Press Play to try again.");
};

// After an edit the playhead stays with its music, and what was playing plays on.
page.subscribe(({ shown }) => {
  const before = song;
  song = stateOf(shown).song;
  if (song === before) return;
  if (!song || song.id !== before?.id) {
    loaded = null; // Another song may get a removed one's id.
    pause();
    return player.set({ time: 0 });
  }
  const { time } = player.get();
  const kept = time && carried(momentMark(time), before, song);
  player.set({ time: kept ? kept.start : Math.min(time, song.duration) });
  if (song.revision !== before.revision && playing && !playing.revision) play();
});
