// The waveform, and playing the song or a short excerpt of any revision.
"use strict";

const EXCERPT_REACH_S = 4;

function clock(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

class Player {
  #link;
  #wave;
  #view;
  #loaded;
  #excerpt = new Audio();
  #excerptEnd = 0;

  constructor(container, link, onChange) {
    this.#link = link;
    this.#wave = WaveSurfer.create({
      container,
      height: 132,
      barWidth: 2,
      barGap: 1,
      barRadius: 2,
      cursorWidth: 2,
      dragToSeek: true,
      // One grey and one orange that read on both the light and the dark page.
      waveColor: "#8b909c",
      progressColor: "#e0693f",
      cursorColor: "#e0693f",
    });
    for (const event of ["play", "pause", "timeupdate"]) this.#wave.on(event, onChange);
    this.#excerpt.addEventListener("timeupdate", () => {
      if (this.#excerpt.currentTime >= this.#excerptEnd) this.#excerpt.pause();
    });
  }

  get time() {
    return this.#wave.getCurrentTime();
  }

  get playing() {
    return this.#wave.isPlaying();
  }

  // Draws at once from the server's levels; the audio itself follows.
  async show(view, duration) {
    const sameSong = view.song === this.#view?.song;
    const [time, resume] = sameSong ? [Math.min(this.time, duration), this.playing] : [0, false];
    this.#view = view;
    this.pause();
    const loudest = Math.max(1, ...view.waveform);
    const peaks = [view.waveform.map((level) => (0.92 * level) / loudest)];
    await this.#wave.load("", peaks, duration);
    this.#loaded = this.#link.audioUrl(view.song, view.revision).then(async (url) => {
      if (this.#view !== view) return;
      await this.#wave.load(url, peaks, duration);
      this.seek(time);
      if (resume) await this.#wave.play();
    });
    this.#loaded.catch(() => {}); // reported when the user presses play
  }

  seek(time) {
    this.#wave.setTime(Math.max(0, time));
  }

  async play(from) {
    await this.#loaded;
    this.#excerpt.pause();
    if (from !== undefined) this.seek(from);
    await this.#wave.play();
  }

  pause() {
    this.#wave.pause();
    this.#excerpt.pause();
  }

  async playAround(revision, time) {
    this.pause();
    this.#excerpt.src = await this.#link.audioUrl(this.#view.song, revision);
    this.#excerpt.currentTime = Math.max(0, time - EXCERPT_REACH_S);
    this.#excerptEnd = time + EXCERPT_REACH_S;
    await this.#excerpt.play();
  }
}
