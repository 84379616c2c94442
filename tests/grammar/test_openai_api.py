"""The OpenAI-compatible reader, over real HTTP against a server that keeps strict mode's rules."""

import json
import logging
import threading
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import jsonschema
import pytest
from tenacity import nap

from musicweaver.errors import Refusal
from musicweaver.grammar import compile_request, load_reader
from musicweaver.grammar.readers import openai_api
from musicweaver.program import DeleteSection
from support.songs import program_of

KEY = "sk-test-0123456789"
SONG = program_of()
KEYWORDS = {"type", "properties", "required", "additionalProperties", "items", "minItems"}
KEYWORDS |= {"anyOf", "enum", "pattern"}


def strict_faults(schema, root=True):
    if set(schema) - KEYWORDS:
        yield f"unsupported keywords {set(schema) - KEYWORDS}"
    if root and schema.get("type") != "object":
        yield "the root must be an object"
    if "type" not in schema and "anyOf" not in schema:
        yield "a schema needs a type"
    if schema.get("type") == "object":
        if schema.get("additionalProperties") is not False:
            yield "additionalProperties must be false"
        if set(schema.get("required", ())) != set(schema["properties"]):
            yield "every property must be required"
    children = [*schema.get("properties", {}).values(), *schema.get("anyOf", ())]
    for child in children + ([schema["items"]] if "items" in schema else []):
        yield from strict_faults(child, root=False)


def completion(content, refusal=None, finish="stop"):
    message = {"role": "assistant", "content": content, "refusal": refusal}
    return 200, {}, {"choices": [{"index": 0, "message": message, "finish_reason": finish}]}


def deletes(place):
    return completion(json.dumps({"clauses": [{"verb": "delete", "place": place}]}))


def failure(status, **headers):
    return status, headers, {"error": {"message": f"Something about the key {KEY}"}}


HANG = None


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.calls.append(body)
        reply = self.server.replies[min(len(self.server.calls), len(self.server.replies)) - 1]
        wanted = body["response_format"]["json_schema"]
        if reply is HANG:
            self.server.over.wait()
            return
        if self.headers["Authorization"] != f"Bearer {KEY}":
            reply = failure(401)
        elif not wanted["strict"] or list(strict_faults(wanted["schema"])):
            reply = failure(400)
        status, headers, payload = reply
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(json.dumps(payload).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.calls, served.waits_s, served.over = [], [], threading.Event()
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("OPENAI_BASE_URL", f"http://127.0.0.1:{served.server_port}/v1")
        monkeypatch.setenv("OPENAI_API_KEY", KEY)
        monkeypatch.setenv("MUSICWEAVER_EDITOR", "openai:some-model")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setattr(nap, "time", type("Clock", (), {"sleep": served.waits_s.append}))
        yield served
        served.over.set()
        served.shutdown()


def ask(server, *replies):
    server.replies = replies
    return compile_request(SONG, "lose the second verse", load_reader())


def test_the_server_rejects_what_strict_mode_rejects():
    loose = {"type": "object", "properties": {"a": {"oneOf": []}}}
    assert len(list(strict_faults(loose))) == 4


def test_a_reply_in_the_schema_becomes_operations(server):
    assert ask(server, deletes("verse 2")).operations == (DeleteSection(section=4),)
    (call,) = server.calls
    assert call["model"] == "some-model" and "verse 2 (motif B" in call["messages"][0]["content"]
    reply = {"clauses": [{"verb": "delete", "place": "verse 2"}]}
    jsonschema.validate(reply, call["response_format"]["json_schema"]["schema"])


def test_a_violation_is_sent_back_once(server):
    assert ask(server, deletes("verse 7")).status == "question"
    assert len(server.calls) == 2
    assert "The song has no verse 7." in server.calls[1]["messages"][-1]["content"]


@pytest.mark.parametrize(
    "reply",
    [
        completion('{"clauses": [{"verb": "del', finish="length"),
        completion(""),
        completion(None),
        completion('{"clauses": [{"verb": "delete", "place": 4}]}'),
        completion("[]"),
        (200, {}, {"choices": []}),
    ],
)
def test_a_truncated_or_empty_reply_gets_the_repair_round(server, reply):
    assert ask(server, reply, deletes("verse 2")).status == "ok"


def test_a_refusal_becomes_a_question(server):
    assert ask(server, completion(None, refusal="No.")).status == "question"


def test_a_reply_that_is_no_completion_is_explained(server):
    with pytest.raises(Refusal, match="OPENAI_BASE_URL"):
        ask(server, (200, {}, {"hello": "there"}))


def test_busy_and_failing_servers_are_retried_with_backoff_and_retry_after(server):
    replies = failure(500), failure(429, Retry_After="7"), failure(503), deletes("verse 2")
    assert ask(server, *replies).status == "ok"
    first_s, second_s, third_s = server.waits_s
    assert first_s <= 1 and second_s == 7 and 2 <= third_s <= 2.5


def test_a_time_out_is_retried(server, monkeypatch):
    monkeypatch.setattr(openai_api, "TIMEOUT_S", 1.5)
    assert ask(server, HANG, deletes("verse 2")).status == "ok"


@pytest.mark.parametrize(
    ("reply", "calls", "words"),
    [
        (failure(401), 1, "OPENAI_API_KEY"),
        (failure(404), 1, "some-model"),
        (failure(500), openai_api.MAX_TRIES, "HTTP 500"),
        (failure(429, Retry_After="3600"), 1, "HTTP 429"),
    ],
)
def test_a_lasting_failure_is_explained_without_the_key(server, caplog, reply, calls, words):
    with caplog.at_level(logging.DEBUG), pytest.raises(Refusal, match=words) as raised:
        ask(server, reply)
    assert len(server.calls) == calls
    assert KEY not in "".join(traceback.format_exception(raised.value)) + caplog.text


def test_a_spent_quota_is_not_retried_and_names_billing(server):
    error = {"message": "No.", "type": "insufficient_quota", "code": "insufficient_quota"}
    with pytest.raises(Refusal, match="billing"):
        ask(server, (429, {}, {"error": error}))
    assert len(server.calls) == 1


def test_the_schema_has_no_group_that_ollama_crashes_on(server):
    ask(server, deletes("verse 2"))
    assert "(?" not in json.dumps(server.calls[0]["response_format"])


def test_an_endpoint_that_is_not_set_up_says_what_to_set(monkeypatch):
    for name in ("OPENAI_API_KEY", "OPENAI_BASE_URL", "OPENAI_MODEL"):
        monkeypatch.delenv(name, raising=False)
    for model, words in (("openai", "OPENAI_MODEL"), ("openai:m", "OPENAI_API_KEY"), ("x", "hf:")):
        with pytest.raises(Refusal, match=words):
            load_reader(model)
