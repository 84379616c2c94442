// The way to the tools from inside a client that shows MCP Apps: messages to and from the host.
import { Refusal } from "./errors.js";

export class AppLink {
  // Takes the song that the host asks to be shown.
  onSong;
  #waiting = new Map();
  #lastId = 0;
  #connected;

  connect() {
    return (this.#connected ??= this.#initialize());
  }

  async call(name, args) {
    const reply = await this.#request("tools/call", { name, arguments: args });
    if (reply.isError) throw new Refusal(reply.content[0].text);
    return reply.structuredContent;
  }

  // An app may load nothing from the network, so its audio comes through the host, compressed.
  async audioUrl(song, revision) {
    const uri = `musicweaver://songs/${encodeURIComponent(song)}/revisions/${revision}/render.mp3`;
    const [{ mimeType, blob }] = (await this.#request("resources/read", { uri })).contents;
    return `data:${mimeType};base64,${blob}`;
  }

  // An app cannot start a download, so the user is told where the file lies.
  async save({ path }) {
    return path;
  }

  async #initialize() {
    addEventListener("message", ({ source, data }) => {
      if (source === parent && data?.jsonrpc === "2.0") this.#receive(data);
    });
    const { hostContext } = await this.#request("ui/initialize", {
      appInfo: { name: "MusicWeaver", version: "1" },
      appCapabilities: {},
      protocolVersion: "2026-01-26",
    });
    adopt(hostContext);
    post({ method: "ui/notifications/initialized" });
    new ResizeObserver(() => {
      const params = { height: document.body.offsetHeight };
      post({ method: "ui/notifications/size-changed", params });
    }).observe(document.body);
  }

  #receive(message) {
    const { id, method, params } = message;
    if (method === "ui/notifications/tool-input") this.onSong(params.arguments?.song);
    else if (method === "ui/notifications/host-context-changed") adopt(params);
    else if (method && "id" in message) post({ id, result: {} });
    else if (!method) this.#settle(message);
  }

  #request(method, params) {
    const id = ++this.#lastId;
    post({ id, method, params });
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  #settle({ id, result, error }) {
    const request = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error) request?.reject(new Refusal(error.message));
    else request?.resolve(result);
  }
}

function adopt(context) {
  if (context?.theme) document.documentElement.style.colorScheme = context.theme;
}

function post(message) {
  parent.postMessage({ jsonrpc: "2.0", ...message }, "*");
}
