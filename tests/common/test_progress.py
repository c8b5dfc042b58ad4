from windtail.common import progress


def test_a_long_job_logs_the_time_remaining(caplog, monkeypatch):
    monkeypatch.setattr(progress.time, "monotonic", iter([100, 120]).__next__)
    work = progress.Progress("iterations", 100)
    with caplog.at_level("INFO", "windtail"):
        work.advance(25)
    monkeypatch.undo()
    assert "25 of 100 iterations; about 60 s remaining" in caplog.text
