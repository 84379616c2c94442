// The two ways to reach the tools: HTTP in a browser, and the host's messages in an MCP App.
"use strict";

class NeedsToken extends Error {}

class HttpLink {
  async connect() {
    await this.#send("api/cookie");
  }

  useToken(token) {
    sessionStorage.setItem("token", token);
  }

  call(tool, args) {
    return this.#send(`api/tools/${tool}`, JSON.stringify(args));
  }

  async upload(file) {
    return (await this.#send(`api/uploads?name=${encodeURIComponent(file.name)}`, file)).path;
  }

  async audioUrl(song, revision, format = "wav") {
    await this.connect(); // a server that was restarted has a new cookie
    return `api/songs/${encodeURIComponent(song)}/file?revision=${revision}&format=${format}`;
  }

  async save({ song, revision }, format) {
    const href = await this.audioUrl(song, revision, format);
    Object.assign(document.createElement("a"), { href, download: "" }).click();
    return "";
  }

  async #send(url, body) {
    const token = sessionStorage.getItem("token");
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(url, { method: "POST", headers, body }).catch(() => {
      throw new Error("The server does not answer. Is it still running?");
    });
    const data = await response.json();
    if (response.status === 401) throw new NeedsToken(token ? "That is not the token." : "");
    if (!response.ok) throw new Error(data.error);
    return data;
  }
}

class AppLink {
  #waiting = new Map();
  #lastId = 0;

  constructor(onSong) {
    addEventListener("message", ({ source, data }) => {
      if (source !== parent || data?.jsonrpc !== "2.0") return;
      if (data.method === "ui/notifications/tool-input") onSong(data.params.arguments?.song);
      else if (data.method === "ui/notifications/host-context-changed") this.#adopt(data.params);
      else if (data.method && "id" in data) this.#post({ id: data.id, result: {} });
      else if (!data.method) this.#settle(data);
    });
  }

  async connect() {
    const { hostContext } = await this.#request("ui/initialize", {
      appInfo: { name: "MusicWeaver", version: "1" },
      appCapabilities: {},
      protocolVersion: "2026-01-26",
    });
    this.#adopt(hostContext);
    this.#post({ method: "ui/notifications/initialized" });
    new ResizeObserver(() => {
      const params = { height: document.body.offsetHeight };
      this.#post({ method: "ui/notifications/size-changed", params });
    }).observe(document.body);
  }

  async call(name, args) {
    const reply = await this.#request("tools/call", { name, arguments: args });
    if (reply.isError) throw new Error(reply.content[0].text);
    return reply.structuredContent;
  }

  // An app may load nothing from the network, so its audio comes through the host, compressed.
  async audioUrl(song, revision) {
    const uri = `musicweaver://songs/${encodeURIComponent(song)}/revisions/${revision}/render.mp3`;
    const [{ mimeType, blob }] = (await this.#request("resources/read", { uri })).contents;
    return `data:${mimeType};base64,${blob}`;
  }

  async save({ path }) {
    return `Saved to ${path}`;
  }

  #adopt(context) {
    if (context?.theme) document.documentElement.style.colorScheme = context.theme;
  }

  #request(method, params) {
    const id = ++this.#lastId;
    this.#post({ id, method, params });
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  #settle({ id, result, error }) {
    const request = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error) request?.reject(new Error(error.message));
    else request?.resolve(result);
  }

  #post(message) {
    parent.postMessage({ jsonrpc: "2.0", ...message }, "*");
  }
}
