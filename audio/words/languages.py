"""The languages that Whisper knows."""

from ...errors import Refusal


def language_code(language: str) -> str:
    """Whisper's code for a language that is given by its code or its English name."""
    from transformers.models.whisper.tokenization_whisper import LANGUAGES, TO_LANGUAGE_CODE

    name = language.strip().lower()
    code = TO_LANGUAGE_CODE.get(name, name.replace("_", "-").partition("-")[0])
    if code not in LANGUAGES:
        raise Refusal(
            f"Whisper does not know the language {language!r:.40}. Leave `language` out to have it "
            f"detected, or give an English name or one of: {', '.join(sorted(LANGUAGES))}."
        )
    return code
