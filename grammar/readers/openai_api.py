"""Any OpenAI-compatible endpoint (OpenAI, Ollama, vLLM), held to the language's JSON schema."""

import json
import os
import time
from email.utils import parsedate_to_datetime

import openai
import outlines
from outlines.exceptions import (
    APIConnectionError,
    APIError,
    APITimeoutError,
    AuthenticationError,
    GenerationError,
    PermissionDeniedError,
)
from outlines.inputs import Chat
from outlines.types import JsonSchema
from tenacity import (
    RetryCallState,
    Retrying,
    retry_if_exception,
    stop_after_attempt,
    stop_before_delay,
    wait_exponential,
    wait_random,
)

from ...errors import Refusal
from ...program import Program
from ..language import script_from_json, script_schema
from .base import Reading, Repair
from .prompt import system_prompt, user_prompt

TIMEOUT_S = 60.0
MAX_TRIES = 4
RETRY_DEADLINE_S = 150.0
"""No retry starts later than this, however long the server asks us to wait."""

_BACKOFF = wait_exponential(multiplier=0.5) + wait_random(0, 0.5)
_AS_JSON = (
    '\n\nReply with the script as JSON: {"clauses": [{"verb": "delete", "place": "verse 2"}]}. '
    "Each slot is a key in lower case, holds its value without the keyword, and is null if unused."
)


class EndpointReader:
    """Set by OPENAI_BASE_URL, OPENAI_API_KEY and, unless `model` is given, OPENAI_MODEL."""

    def __init__(self, model: str = "", *, constrained: bool = True) -> None:
        self._name = model or os.environ.get("OPENAI_MODEL", "")
        key, url = os.environ.get("OPENAI_API_KEY", "").strip(), os.environ.get("OPENAI_BASE_URL")
        if not self._name:
            raise Refusal('Name the endpoint\'s model, as "openai:MODEL" or in OPENAI_MODEL.')
        if not key and not url:
            raise Refusal("Set OPENAI_API_KEY, or OPENAI_BASE_URL for a server that needs no key.")
        if not (key.isascii() and key.isprintable()):
            raise Refusal("OPENAI_API_KEY holds a character that no key has. Set it again.")
        client = openai.OpenAI(
            api_key=key or "none", base_url=url or None, timeout=TIMEOUT_S, max_retries=0
        )
        self._model = outlines.from_openai(client, self._name)
        self._schema = JsonSchema(script_schema()) if constrained else None

    def read(self, request: str, program: Program, repair: Repair | None = None) -> Reading:
        chat = Chat(
            [
                {"role": "system", "content": system_prompt(program) + _AS_JSON},
                {"role": "user", "content": user_prompt(request, repair)},
            ]
        )
        retrying = Retrying(
            retry=retry_if_exception(_may_pass),
            wait=_wait_s,
            stop=stop_after_attempt(MAX_TRIES) | stop_before_delay(RETRY_DEADLINE_S),
            reraise=True,
        )
        try:
            reply = retrying(self._model, chat, self._schema)
        except GenerationError:
            return Reading("ask other")
        except APIError as error:
            # Servers quote the key in their errors, so neither their text nor the cause goes on.
            raise Refusal(self._explained(error)) from None
        except (AttributeError, TypeError, ValueError):
            raise Refusal(
                "The endpoint's reply is not a chat completion. Check OPENAI_BASE_URL, "
                'which usually ends in "/v1".'
            ) from None
        try:
            return Reading(script_from_json(json.loads(reply)))  # pyright: ignore[reportArgumentType]
        except (TypeError, ValueError, RecursionError):  # empty, cut off, or not in the schema
            return Reading("")

    def _explained(self, error: APIError) -> str:
        if isinstance(error, AuthenticationError | PermissionDeniedError):
            return f"The endpoint refused the key (HTTP {error.status_code}). Check OPENAI_API_KEY."
        if isinstance(error, APITimeoutError):
            return f"The endpoint did not answer within {TIMEOUT_S:g} s. Try again later."
        if isinstance(error, APIConnectionError):
            return "The endpoint cannot be reached. Check OPENAI_BASE_URL and the network."
        if _is_out_of_quota(error):
            return "The key's account has used up its quota. Check its plan and billing."
        if error.retryable:
            return f"The endpoint is busy or failing (HTTP {error.status_code}). Try again later."
        return (
            f"The endpoint rejected the call (HTTP {error.status_code}). Check that it has the "
            f"model {self._name!r:.80}, and that the model takes JSON schemas."
        )


def _may_pass(error: BaseException) -> bool:
    return isinstance(error, APIError) and error.retryable and not _is_out_of_quota(error)


def _is_out_of_quota(error: APIError) -> bool:
    """OpenAI sends this as a 429, like a rate limit, but no wait ends it."""
    cause = error.original_exception
    return isinstance(cause, openai.APIError) and "insufficient_quota" in (cause.code, cause.type)


def _wait_s(state: RetryCallState) -> float:
    backoff_s = _BACKOFF(state)
    error = state.outcome.exception() if state.outcome else None
    cause = error.original_exception if isinstance(error, APIError) else None
    if not isinstance(cause, openai.APIStatusError):
        return backoff_s
    return max(backoff_s, _retry_after_s(cause.response.headers.get("retry-after", "")))


def _retry_after_s(header: str) -> float:
    """The header holds seconds or a date."""
    try:
        return float(header)
    except ValueError:
        try:
            return parsedate_to_datetime(header).timestamp() - time.time()
        except ValueError:
            return 0.0
