"""The feedback page."""

from course.feedback import questions
from course.release import solution
from course.source import load


def test_each_mark_is_listed_under_the_handouts_own_heading():
    found = questions(solution(load("hw3")))
    assert found["forecast-short"] == found["forecast-long"] == "1. Forecast a run"
    assert found["safeguard-proof"] == "8. Prove that it is safe"
