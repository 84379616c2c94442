// The way to the tools from a browser.
import { LostServer, Refusal } from "./errors.js";

const PROGRESS_LINES = "application/x-ndjson";
const TYPOGRAPHIC = /[\u2010-\u2015\u2018-\u201f\u2212]/;

export class HttpLink {
  // Given why the last token was refused, it promises another.
  askForToken;
  #token = sessionStorage.getItem("token") ?? "";
  #asking;

  // An audio element sends no token, so it needs this cookie. A restarted server has a new one.
  async connect() {
    await this.#post("api/cookie");
  }

  async call(tool, args, { report, signal } = {}) {
    const options = { body: JSON.stringify(args), signal, accept: PROGRESS_LINES };
    const response = await this.#post(`api/tools/${tool}`, options);
    for await (const { result, error, progress, stage } of linesOf(response, signal)) {
      if (error) throw new Refusal(error);
      if (result) return result;
      report?.(progress, stage);
    }
    throw new LostServer();
  }

  async upload(file, { signal }) {
    const url = `api/uploads?name=${encodeURIComponent(file.name)}`;
    return { name: file.name, ...(await (await this.#post(url, { body: file, signal })).json()) };
  }

  async audioUrl(song, revision, call) {
    return fileUrl(await call("render_song", { song, revision }));
  }

  async save(written, name) {
    await this.connect();
    Object.assign(document.createElement("a"), { href: fileUrl(written), download: name }).click();
    return name;
  }

  // A request that lacks the token waits for it and goes again, so nothing that was asked is lost.
  async #post(url, { body, signal, accept = "*/*" } = {}) {
    for (;;) {
      const token = this.#token;
      const headers = { Accept: accept, ...(token && { Authorization: `Bearer ${bytes(token)}` }) };
      const response = await fetch(url, { method: "POST", headers, body, signal }).catch(() => {
        throw signal?.aborted ? signal.reason : new LostServer();
      });
      if (response.ok) return response;
      if (response.status !== 401) {
        const reply = await response.json().catch(() => ({})); // A proxy's errors are not JSON.
        throw reply.error ? new Refusal(reply.error) : new LostServer();
      }
      if (token === this.#token) await (this.#asking ??= this.#renewToken());
    }
  }

  async #renewToken() {
    const hint = TYPOGRAPHIC.test(this.#token)
      ? " A word processor may have changed a dash or a quotation mark in it."
      : "";
    const typed = await this.askForToken(this.#token && `That is not the token.${hint}`);
    this.#token = typed.replace(/\p{C}/gu, "").trim();
    this.#asking = undefined;
    sessionStorage.setItem("token", this.#token);
  }
}

// A header holds bytes, and `fetch` throws on any character past Latin-1.
const bytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

function fileUrl({ song, path }) {
  const name = path.split(/[/\\]/).at(-1);
  return `api/songs/${encodeURIComponent(song)}/files/${encodeURIComponent(name)}`;
}

async function* linesOf(response, signal) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ;) {
    const { value, done } = await reader.read().catch(() => ({ done: true }));
    signal?.throwIfAborted();
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}
