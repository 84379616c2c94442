import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import anyio
import numpy as np
import pytest
import soundfile
from mcp import Client

from musicweaver import Refusal, induction
from musicweaver.evals.agent import TASKS, ChatModel, evaluate
from musicweaver.evals.agent.finishing_tasks import FINISHING_TASKS
from musicweaver.evals.agent.harness import set_up, shortfall
from musicweaver.evals.agent.media import PIECES
from musicweaver.evals.agent.outcome import Outcome
from musicweaver.program import bar_times, duration_s, fit_grid
from musicweaver.server.mcp_server import build_server
from musicweaver.tools.dispatch import TOOLS
from support.clients import call
from support.solutions import FAULTS, NEARLY, RIGHT
from support.songs import band

LOW_RATE = 8000


@pytest.fixture(scope="module")
def media(tmp_path_factory):
    """The pieces at a low rate, which makes every render quick."""
    folder = tmp_path_factory.mktemp("media")
    for name, piece in PIECES.items():
        soundfile.write(folder / name, band(piece, LOW_RATE), LOW_RATE)
    return folder


def induced_perfectly(audio, **_):
    piece = min(PIECES.values(), key=lambda piece: abs(duration_s(piece) - audio.duration_s))
    lines_s, bars = bar_times(piece), piece.bars
    grid = fit_grid(lines_s, [4] * len(bars), audio.rate, len(audio.samples))
    timed = [bar.but(tempo=tempo) for bar, tempo in zip(bars, grid.tempos, strict=True)]
    sure = [1] * len(piece.sections)
    return induction.Induction(
        program=piece.but(bars=timed, tail_s=grid.tail_s),
        beat_times=np.linspace(0, lines_s[-1], 4 * len(bars), endpoint=False).tolist(),
        confidence=induction.Confidence(
            grid=1, boundaries=sure, types=sure, chords=[1] * len(bars)
        ),
    )


async def through_a_client(workspace, calls):
    async with Client(build_server(workspace)) as client:
        for tool, arguments in calls:
            await call(client, tool, **arguments)


@pytest.fixture
def attempt(workspace, media, tmp_path, monkeypatch):
    """Gives how a task falls short before some calls, and how after them."""
    monkeypatch.setattr(induction, "induce", induced_perfectly)

    def run(name, calls):
        task, outcome = TASKS[name], Outcome(workspace, tmp_path / "music")
        set_up(task, outcome, media)
        monkeypatch.chdir(outcome.folder)
        before = shortfall(task, outcome)
        anyio.run(through_a_client, workspace, calls)
        return before, shortfall(task, outcome)

    return run


@pytest.mark.parametrize("name", TASKS)
def test_a_task_fails_untouched_and_passes_once_done(attempt, name):
    before, after = attempt(name, RIGHT[name])
    assert (bool(before), after) == (True, None)


def test_a_finished_file_takes_at_most_five_calls():
    assert max(len(RIGHT[task.name]) for task in FINISHING_TASKS) <= 5


def test_a_medley_takes_at_most_eight_calls():
    assert len(RIGHT["medley"]) <= 8


@pytest.mark.parametrize("name", NEARLY)
def test_a_near_miss_fails(attempt, name):
    assert attempt(name, NEARLY[name])[1]


@pytest.mark.parametrize(
    ("name", "fault", "calls"), FAULTS, ids=[f"{n}: {f}" for n, f, _ in FAULTS]
)
def test_a_check_names_the_fault_in_a_file(attempt, name, fault, calls):
    assert fault in attempt(name, calls)[1]


class Endpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request)
        status, body = self.server.replies.pop(0)
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def endpoint():
    with HTTPServer(("127.0.0.1", 0), Endpoint) as server:
        server.requests, server.replies = [], []
        server.model = ChatModel(f"http://127.0.0.1:{server.server_port}/v1", "mock", 10)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def says(*calls):
    tool_calls = [
        {"id": str(n), "type": "function", "function": {"name": tool, "arguments": arguments}}
        for n, (tool, arguments) in enumerate(calls)
    ]
    return 200, {"choices": [{"message": {"role": "assistant", "tool_calls": tool_calls}}]}


@pytest.mark.parametrize(("form", "start"), [("text", "Wrote revision 2"), ("structured", "{")])
def test_a_model_works_through_a_real_server(endpoint, tmp_path, form, start):
    right = [(tool, json.dumps(arguments)) for tool, arguments in RIGHT["bridge-chords"]]
    endpoint.replies += [says(("undo", "{song"), ("undo", "{}")), says(*right), says()]
    report = evaluate(endpoint.model, ["bridge-chords"], tmp_path, results=form)
    assert [(t.passed, t.calls, t.refused_calls) for t in report.trials] == [(True, 4, 2)]

    last = endpoint.requests[-1]
    assert [tool["function"]["name"] for tool in last["tools"]] == list(TOOLS)
    assert "Begin with open_recording" in last["messages"][0]["content"]
    assert last["messages"][-1]["content"].startswith(start)
    assert "Wrote revision 2" in last["messages"][-1]["content"]
    kept = json.loads((tmp_path / "bridge-chords.json").read_text())
    assert kept["messages"][:-1] == last["messages"]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [((401, {"error": "sk-secret"}), "HTTP 401"), ((200, {}), "not a chat completion")],
)
def test_a_failing_endpoint_is_named_and_not_quoted(endpoint, reply, cause):
    endpoint.replies.append(reply)
    with pytest.raises(Refusal, match=cause) as refusal:
        endpoint.model.answer([], [])
    assert "secret" not in str(refusal.value)


def test_no_host_and_no_task_is_assumed(endpoint, tmp_path):
    with pytest.raises(Refusal, match="no address"):
        ChatModel("", "mock", 10)
    with pytest.raises(Refusal, match="The tasks are: thirty-seconds"):
        evaluate(endpoint.model, ["thirty"], tmp_path)
