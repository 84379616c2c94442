import pytest

import musicweaver as mw
from musicweaver import induction
from musicweaver.threads import _numpys_blas, one_blas_thread


def threads():
    return {library["num_threads"] for library in _numpys_blas().info()}


@pytest.fixture(autouse=True)
def _two_threads():
    if not threads():
        pytest.skip("this numpy does not use OpenBLAS")
    with _numpys_blas().limit(limits=2):
        yield


def test_a_recording_is_analysed_on_one_blas_thread(
    workspace, recording_path, perfect_induction, monkeypatch
):
    seen, induce = [], induction.induce
    monkeypatch.setattr(induction, "induce", lambda *a, **k: seen.append(threads()) or induce())
    mw.open_recording(workspace, recording_path)
    assert (seen, threads()) == ([{1}], {2})


def test_the_limit_lasts_until_the_last_of_overlapping_calls_ends():
    first, second = one_blas_thread(), one_blas_thread()
    for call in (first, second):
        call.__enter__()
    first.__exit__(None, None, None)
    assert threads() == {1}
    second.__exit__(None, None, None)
    assert threads() == {2}
