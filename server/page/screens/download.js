// The download dialogue: presets, their options, and a voice-over or video to go under.
import { isEmbedded, link } from "../links/tools.js";
import { download } from "../state/downloads.js";
import { fit } from "../state/fits.js";
import { stateOf, update } from "../state/page.js";
import { isAtWorkOn, runTask } from "../state/tasks.js";
import { clock } from "../times.js";
import { Button, Choice, Field, FileButton, Form, Submit } from "../widgets/forms.js";
import { html } from "../widgets/html.js";
import { Dialog, closeDialog } from "./dialog.js";

const SOUND = { wav: "WAV", mp3: "MP3", flac: "FLAC", m4a: "M4A", ogg: "Ogg" };
const VIDEO = { mp4: "MP4 video", mov: "MOV video", webm: "WebM video" };
const WORDS = { lrc: "Lyrics (LRC)", srt: "Subtitles (SRT)" };
const OTHERS = {
  cho: "Chord chart",
  mid: "MIDI",
  otio: "Cut list (OTIO)",
  txt: "Audacity labels",
  zip: "Backup",
};
const LOSSLESS = ["wav", "flac"];
const RATES = [
  ["", "As it is"],
  ["44100", "44.1 kHz"],
  ["48000", "48 kHz"],
  ["96000", "96 kHz"],
];
const DEPTHS = [
  ["", "As it is"],
  ["16", "16 bits"],
  ["24", "24 bits"],
];

const PLAIN = { format: "wav", lufs: "", rate: "", depth: "" };
const presetsFor = (hasPictures) => ({
  "As it is": PLAIN,
  Video: { format: hasPictures ? "mp4" : "wav", lufs: "-14", rate: "48000", depth: "24" },
  Podcast: { ...PLAIN, format: "mp3", lufs: "-16", rate: "44100" },
  Competition: { ...PLAIN, format: "mp3", lufs: "-14", rate: "44100" },
});
const FIRST_OPTIONS = { ...PLAIN, under: null, duck: "-12" };
const UPLOADING = "uploading what the music goes under";
const SAME_LENGTH_S = 0.1;

function setOptions({ id }, changes) {
  update(id, { delivery: { ...FIRST_OPTIONS, ...stateOf(id).delivery, ...changes } });
}

export function DownloadDialog({ song, delivery }) {
  const options = delivery ?? FIRST_OPTIONS;
  const hasPictures = song.has_video || options.under?.has_video;
  const formats = {
    ...SOUND,
    ...(hasPictures && VIDEO),
    ...(song.is_recording && WORDS),
    ...OTHERS,
  };
  const format = options.format in formats ? options.format : PLAIN.format;
  const hasSound = format in SOUND || format in VIDEO;
  const bound = (name) => ({
    value: options[name],
    onChoose: (value) => setOptions(song, { [name]: value }),
  });
  const isChosen = (preset) =>
    Object.entries(preset).every(([name, value]) => ({ ...options, format })[name] === value);

  function onSubmit() {
    const number = (text) => (text === "" ? undefined : Number(text));
    const sound = {
      lufs: number(options.lufs),
      sample_rate: number(options.rate),
      bit_depth: LOSSLESS.includes(format) ? number(options.depth) : undefined,
      ...(options.under && { under: options.under.path, duck_db: number(options.duck) }),
    };
    download(song, { format, ...(hasSound && sound) });
    closeDialog();
  }

  return html`
    <${Dialog} title="Download">
      <${Form} class="stack" onSubmit=${onSubmit}>
        <div class="actions" role="group" aria-label="Presets">
          ${Object.entries(presetsFor(hasPictures)).map(
            ([name, preset]) => html`
              <${Button} aria-pressed=${isChosen(preset)} onClick=${() => setOptions(song, preset)}>
                ${name}
              <//>
            `,
          )}
        </div>
        <div class="actions">
          <${Choice}
            label="Format"
            options=${Object.entries(formats)}
            ...${bound("format")}
            value=${format}
          />
          ${
            hasSound &&
            html`
              <${NumberField}
                label="Loudness, LUFS"
                min="-60"
                placeholder="As it is"
                ...${bound("lufs")}
              />
              <${Choice} label="Sample rate" options=${RATES} ...${bound("rate")} />
            `
          }
          ${
            LOSSLESS.includes(format) &&
            html`<${Choice} label="Bit depth" options=${DEPTHS} ...${bound("depth")} />`
          }
        </div>
        ${
          hasSound &&
          !isEmbedded &&
          html`<${Under} song=${song} under=${options.under} duck=${bound("duck")} />`
        }
        <div class="actions"><${Submit} disabled=${isAtWorkOn(UPLOADING)}>Download<//></div>
      <//>
    <//>
  `;
}

const NumberField = ({ label, onChoose, ...rest }) => html`
  <${Field} label=${label}>
    <input
      class="short"
      type="number"
      max="0"
      step="any"
      onInput=${({ target }) => onChoose(target.value)}
      ...${rest}
    />
  <//>
`;

function Under({ song, under, duck }) {
  function choose(file) {
    const work = async (task) => {
      const uploaded = await link.upload(file, task);
      if (!uploaded.seconds) throw new Error("It has no sound and no pictures.");
      setOptions(song, { under: uploaded, ...(uploaded.has_video && { format: "mp4" }) });
    };
    runTask(`use ${file.name}`, work, { canCancel: true, topic: UPLOADING });
  }
  const differs = under && Math.abs(under.seconds - song.duration) > SAME_LENGTH_S;
  return html`
    <div class="actions">
      <${FileButton} id="under" onFile=${choose}>
        ${under ? `Under ${under.name}` : "Under a voice-over or video…"}
      <//>
      ${
        under &&
        html`
          <${NumberField} label="During speech, dB" min="-96" ...${duck} />
          <${Button} onClick=${() => setOptions(song, { under: null })}>Music only<//>
        `
      }
    </div>
    ${
      differs &&
      html`
        <div class="actions">
          <p class="muted">
            That lasts ${clock(under.seconds, 1)}, and the song ${clock(song.duration, 1)}.
          </p>
          <${Button}
            onClick=${({ detail }) => detail > 1 || fit(song, { seconds: under.seconds }, null)}
          >
            Fit the song to it
          <//>
        </div>
      `
    }
  `;
}
