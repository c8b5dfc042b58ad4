import sys

from windtail.settings.conversion import main_study
from windtail import WindtailError, __version__
from windtail.settings.yaml_traps import check_files
from windtail.workflow.resources import Demands
from windtail.common.files import Stamp, declarable
from windtail.settings.targets import TARGET_NAMED, TARGETS
from windtail.workflow.plan import Plan
from windtail.workflow.trend_year import check_trend_year
from windtail.sensitivity.grid import LABEL_PATTERN, PeakRule, highest_like
from windtail.spatial.cluster_count import check_k
from windtail.common.resources import ROOT


def early(function, *arguments):
    """Call a function before any job starts; end with its message alone if it refuses."""
    try:
        return function(*arguments)
    except WindtailError as error:
        logger.error(f"windtail: {error}")
        sys.exit(1)


early(check_files, this_run.config_files())
plan = early(Plan, config, not this_run.is_main_process(), True, this_run.folder_in_workflow)
this_run.begin_reading(plan.receipts.results)
if this_run.is_reread and warm_process:
    warm_process.stop()
early(getattr, plan, "size")  # refuses a record that cannot be read
this_run.before_planning(lambda: early(plan.check_awaited, this_run.is_output))
this_run.before_planning(lambda: this_run.once_locked(layout_stays))
demands = Demands(plan)

ENVIRONMENT = str(ROOT / "envs" / "windtail.yaml")
RESULTS = plan.results
LOGS = f"{RESULTS}/logs"
TIMINGS = f"{RESULTS}/benchmarks"
WORK = f"{RESULTS}/work"
# A path carries only the wildcards that affect it, so scenarios share what lies upstream.
# The wildcard `quantile` is the label of a `PeakRule`, so it may name a separation too.
THRESHOLD = "q{quantile}"
SCENARIO = "q{quantile}/k{k}"
FOLD = "fold{fold}"
WINDOW = "window{window}"
SUBSET = "{subset}"  # of the seasons: a fold or a window
SHARE = "{share}of{shares}"  # of a stage's work: see shares.smk
# Priorities. Clustering takes one core, so the other passes are kept to run beside it.
BEFORE_CLUSTERING = 2
BEFORE_CHAINS = 1  # so that a mast's fault shows early


wildcard_constraints:
    quantile=LABEL_PATTERN,
    highest=LABEL_PATTERN,
    k=r"\d+",
    cluster=r"\d+",
    mast=r"\d+",
    part=r"\d+",
    share=r"\d+",
    shares=r"\d+",
    fold=r"\d+",
    window=r"\d+-\d+",
    subset=r"fold\d+|window\d+-\d+",
    record=r"[a-z]+\d*",
    site=r"[a-z0-9_-]+",
    year=r"\d+",


def main(path):
    """A path of the main study's scenario."""
    return expand(path, **plan.main)[0]


def shares_of(stage, folder=WORK):
    """An input function for the shares of a stage's work. A small study has none."""

    def paths(wildcards):
        shares = plan.shares_of(stage, wildcards)
        numbers = range(shares) if shares > 1 else []
        return expand(f"{folder}/{stage}/{SHARE}.nc", **wildcards, share=numbers, shares=shares)

    return paths


def draws_of(k, quantile, clusters=None):
    """Those of all the clusters, unless some are named."""
    numbers = range(int(k)) if clusters is None else clusters
    return expand(rules.mcmc.output.draws, k=k, quantile=quantile, cluster=numbers)


def scenario_draws(wildcards):
    return draws_of(wildcards.k, wildcards.quantile)


def batch_of_chain(wildcards):
    """The group of a chain's allocation, where `group-components` sets a size for `chains`.

    Snakemake's own choice of members changes at a checkpoint, and it then submits chains twice.
    """
    size = this_run.group_size("chains")
    if not size:
        return None
    fit = "_".join(value for name, value in wildcards.items() if name != "cluster")
    batch = f"chains_{fit}_{int(wildcards.cluster) // size}"
    return this_run.subgroup(batch, of="chains")


def layout_stays():
    """Refuse a run that would both replace the layout and use it."""
    if plan.layout and this_run.covers(rules.catalogue.output.catalogue):
        early(plan.require_layout, this_run.files_to_make())


def wind_files(wildcards):
    early(plan.require_storms)
    return declarable(plan.files)


def early_check(name):
    """An input function that gives no file, and refuses settings that a target cannot use."""
    target = TARGET_NAMED[name]

    def no_files(wildcards):
        early(plan.require_layout)
        if target.shown_as == "page":
            early(plan.require_storms)
        if target.check:
            early(target.check, plan.settings)
        return []

    return no_files


def mast_files(wildcards):
    early(plan.check_masts)
    return declarable(path for mast in plan.masts for path in mast.files)


def track_files(wildcards):
    early(cyclone_plan.check, rules.cyclone_tracks.output.tracks)
    return declarable(cyclone_plan.files)


def year_in_reach(wildcards):
    """No file. It refuses `trend.year` while the jobs are listed."""
    early(check_trend_year, plan)
    return []


def files_for_design(wildcards):
    early(plan.require_storms)
    early(plan.check_design_sites)
    return declarable(plan.files)


def k_that_fits(wildcards):
    """No file. It refuses k, while the jobs are listed, if the region is too small for it."""
    early(plan.require_storms)
    k = plan.k_of(wildcards)
    key = "clusters.k" if k == plan.main["k"] else "sensitivity.k"
    if plan.has_record:
        early(check_k, k, plan.size.cells, key)
    return []


def wanted():
    """`Plan.wanted` for the user's targets, whatever a module has renamed them to."""
    named = this_run.requested_targets()
    names = ("all", *TARGET_NAMED)
    targets = {name for name in names if this_run.name_of(name) in named}
    return plan.wanted(targets | ({"all"} if "study" in named else set()))


def wanted_results(shown_as):
    """An input function for the results of the wanted targets that the report shows in this way."""
    names = [target.name for target in TARGETS if target.shown_as == shown_as]
    return lambda wildcards: [plan.result_of(name) for name in names if name in wanted()]


def own_site_rows(wildcards):
    """Each site's wind and class, unless the design's section brings them."""
    return rules.site_rows.output if plan.sites and "design" not in wanted() else []


def label_of(peak_rule):
    return peak_rule.label(plan.settings.peaks.separation_hours)


def over_grid(path):
    """A path for each scenario, in the order of `GRID`."""
    return [
        expand(
            path,
            k=point.k,
            quantile=label_of(point.rule),
            highest=label_of(highest_like(point.rule, PEAK_RULES)),
        )[0]
        for point in GRID
    ]


def peak_rule(wildcards):
    return PeakRule.labelled(wildcards["quantile"], plan.settings.peaks.separation_hours)


def subset_draws(clusters, subset=SUBSET):
    return [f"{WORK}/{subset}/draws/{cluster}.nc" for cluster in clusters]


def subset_fit(subset):
    """The files of the study of a fold or a window."""
    parts = plan.jobs.adjust_parts(plan.main["k"])
    return {
        "fits": f"{WORK}/{subset}/gmle.nc",
        "draws": subset_draws(range(plan.main["k"]), subset),
        "corrections": [f"{WORK}/{subset}/adjust/{part}.nc" for part in parts],
    }


def windows_to_fit():
    from windtail.validation.schedule import Schedule  # slow to import

    return Schedule.read(checkpoints.maxima.get().output.schedule).to_fit


def scores_of_windows(wildcards):
    return expand(rules.window_scores.output.scores, window=windows_to_fit())


def posteriors_of_subsets(wildcards):
    """The folds', and then the windows'."""
    subsets = expand(FOLD, fold=range(FOLDS)) + expand(WINDOW, window=windows_to_fit())
    return expand(rules.fold_stitch.output.posterior, subset=subsets)


def site_wind(wildcards):
    """Tables of annual maxima are read by each site's job; any other record is read once."""
    if plan.annual:
        return {"files": declarable(plan.files + plan.side_files)}
    return SEASON_RECORD | {"locations": declarable(plan.locations)}


def spatial_estimate(wildcards):
    """The spatial model's results, if they exist already or are being made anyway."""
    return main(rules.risk.output.risk) if "all" in wanted() else []


def climate_days(wildcards):
    return expand(rules.climate_daily.output.days, record=early(plan.runs.checked))
