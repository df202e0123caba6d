"""Which tests run where."""

import os

import pytest


def partly_slow(cases, quick):
    """The cases of a test, marked slow but for those in `quick`, or for the first so many."""
    cases = list(cases)
    quick = cases[:quick] if isinstance(quick, int) else quick
    assert all(case in cases for case in quick)

    def slow(case):
        return pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.slow)

    return [case if case in quick else slow(case) for case in cases]


def lacking(reason):
    """Skip a test for want of a program; but fail in CI, which installs them all."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
