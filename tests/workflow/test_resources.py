import re

from support import ROOT

from windtail.settings.targets import STAGES
from windtail.workflow.plan import Plan
from windtail.workflow.resources import Demands


def demands(side=290, **config):
    return Demands(Plan({"simulate": {"rows": side, "columns": side}, **config}))


def test_every_rule_that_works_has_a_log_a_benchmark_and_its_own_cost():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = dict(re.findall(r'(?ms)^(?:rule|checkpoint) (\w+):(\n    """.*?)\.py', text))
    assert rules.keys() == STAGES.keys()
    for name, body in rules.items():
        assert "log:" in body and "benchmark:" in body
        assert f'demands.of("{name}")' in body
        assert re.search(rf'plan.params\(\s*"{name}"', body)


def test_requests_follow_the_size_of_the_job_and_the_attempt():
    paper, long = demands(), demands(mcmc={"iterations": 200_000, "chains": 4})
    assert paper.memory("mcmc")({"k": 200}, 1) < paper.memory("mcmc")({"k": 1}, 1) < 2000
    assert paper.minutes("mcmc")({"k": 200}, 1) < long.minutes("mcmc")({"k": 200}, 1)
    assert demands(20).memory("tables")({}, 1) < paper.memory("tables")({}, 1)
    for request in (paper.memory("peaks"), paper.minutes("peaks")):
        assert request({}, 3) == 4 * request({}, 1)
