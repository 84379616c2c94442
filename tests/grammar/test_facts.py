import pytest

from musicweaver.grammar.checks.facts import claims
from musicweaver.grammar.language import parse


def facts_by_mention(request, script):
    _, *mentions = claims(request, parse(script))
    return {request[slice(*claim.spans[0])]: claim.facts for claim in mentions}


def test_what_a_script_does_not_use_is_an_aside():
    facts = facts_by_mention("she is 9, the hook is 2:50, get it under 2:15", "fit under 2:15")
    assert facts == {"9": set(), "hook": set(), "2:50": set(), "2:15": {"in fit", "as value"}}


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("delete first 0:20", "keep 0:20 through end", True),
        ("delete 0:20 through end", "keep first 0:20", True),
        ("delete first 0:20", "keep first 0:20", False),
        ("delete last 0:20", "keep last 0:20", False),
        ("fit 0:20", "fit down 0:20", False),
        ("fade out over 0:20", "fade out until 0:20", False),
    ],
)
def test_two_scripts_claim_the_same_if_they_are_one_edit(one, other, same):
    assert (claims("at 0:20", parse(one)) == claims("at 0:20", parse(other))) == same
