"""`trend.year`, before any job runs."""

from functools import cache

from windtail.workflow.plan import Plan


@cache
def check_trend_year(plan: Plan) -> None:
    """Refuse a year that the record cannot reach. The stage that uses it comes after the chains."""
    settings = plan.settings
    if settings.trend.year is None or plan.in_job or not plan.has_record:
        return
    import numpy as np  # these are slow to import

    from windtail.records import scanning
    from windtail.trends.target_year import check_year, covered_years

    if settings.simulate:
        years = settings.simulate.first_year + np.arange(settings.simulate.years)
    else:
        timeline = scanning.scan(plan.files, settings.input, settings.region).timeline
        seasons = timeline.seasons(settings.season.months)
        years = covered_years(seasons, settings.site_study.least_coverage)
    if settings.season.years:
        first, last = settings.season.years
        years = years[(years >= first) & (years <= last)]
    check_year(settings.trend.year, years)
