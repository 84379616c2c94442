"""A loopback server with the routes, fields and replies of ACE-Step 1.5's API, and no model.

As the real one does, it works at 48 kHz in frames of 1,920 samples, changes every sample of the
clip, and normalizes it to -1 dBFS.
"""

import io
import json
import threading
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, quote, urlsplit

import numpy as np
import soundfile

RATE, FRAME = 48_000, 1920
FIELDS = {
    *("prompt", "lyrics", "vocal_language", "bpm", "key_scale", "time_signature", "task_type"),
    *("audio_duration", "audio_format", "batch_size", "seed", "use_random_seed", "chunk_mask_mode"),
    *("use_cot_caption", "use_cot_language", "repainting_start", "repainting_end", "src_audio"),
}


def in_time(span):
    """Other samples with the same rhythm."""
    return -np.tanh(4 * span)


def late(span):
    return np.roll(in_time(span), RATE // 8, axis=0)


class AceStepServer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.key, self.tasks, self.files = None, [], {}
        self.painters = [in_time]
        """One for each task. The last goes on being used."""
        self.statuses = []
        """Errors to answer the next requests with."""
        self.polls_needed, self.error, self.link = 2, None, "/v1/audio?path="
        self.finish = lambda samples: samples
        self.hangs, self.closing = False, threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        if not self.closing.is_set():
            super().handle_error(request, client_address)

    def release(self, fields):
        samples, rate = soundfile.read(io.BytesIO(fields["src_audio"]), always_2d=True)
        start_s, stop_s = (float(fields[f"repainting_{end}"]) for end in ("start", "end"))
        assert set(fields) <= FIELDS and rate == RATE and fields["audio_format"] == "wav"
        assert 30 <= int(fields["bpm"]) <= 300 and fields["time_signature"] in ("", *"2346")
        assert 10 <= float(fields["audio_duration"]) == len(samples) / RATE <= 600
        assert fields["task_type"] == "cover" or 2.999 <= stop_s - start_s <= 90
        self.tasks.append({**fields, "src_audio": samples.copy(), "polls": 0})
        span = slice(round(start_s * RATE), round(stop_s * RATE))
        paint = self.painters[min(len(self.tasks), len(self.painters)) - 1]
        samples[span] = paint(samples[span])
        samples = samples[: len(samples) // FRAME * FRAME] * 0.89 / (np.abs(samples).max() + 1e-9)
        made, number = self.finish(samples), str(len(self.tasks) - 1)
        if not isinstance(made, bytes):
            soundfile.write(file := io.BytesIO(), made, RATE, format="WAV")
            made = file.getvalue()
        self.files[f"/tmp/api_audio/{number}.wav"] = made
        return {"task_id": number, "status": "queued", "queue_position": 1}

    def query(self, number):
        task = self.tasks[int(number)]
        task["polls"] += 1
        if task["polls"] < self.polls_needed:
            output = {"file": "", "status": 0, "progress": 0.5, "stage": "running"}
        elif self.error:
            output = {"file": "", "status": 2, "error": self.error}
        else:
            output = {"file": self.link + quote(f"/tmp/api_audio/{number}.wav", ""), "status": 1}
        return {"task_id": number, "status": output["status"], "result": json.dumps([output])}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body, server = self.rfile.read(int(self.headers["Content-Length"])), self.server
        if self._refused():
            return
        if self.path == "/release_task":
            head = f"Content-Type: {self.headers['Content-Type']}\r\n\r\n".encode()
            fields = {}
            for part in message_from_bytes(head + body, policy=policy.HTTP).iter_parts():
                name, value = (
                    part["Content-Disposition"].params["name"],
                    part.get_payload(decode=True),
                )
                fields[name] = value if part.get_filename() else value.decode()
            data = server.release(fields)
        else:
            data = [server.query(number) for number in json.loads(body)["task_id_list"]]
        self._send(200, json.dumps({"data": data, "code": 200, "error": None}).encode())

    def do_GET(self):
        if not self._refused():
            self._send(200, self.server.files[parse_qs(urlsplit(self.path).query)["path"][0]])

    def log_message(self, *_):
        pass

    def _refused(self):
        server = self.server
        if server.hangs:
            return server.closing.wait()
        status = server.statuses.pop(0) if server.statuses else None
        if server.key and self.headers["Authorization"] != f"Bearer {server.key}":
            status = 401
        if status:
            self._send(status, json.dumps({"detail": f"no, {server.key}"}).encode())
        return status

    def _send(self, status, body):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)
