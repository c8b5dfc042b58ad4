from snakemake.utils import min_version

min_version("9.20")

try:
    from windtail.common.resources import default_config
except ModuleNotFoundError:
    raise SystemExit("windtail is not installed. Run `pip install .` in its folder.") from None

from windtail.settings.targets import TARGETS
from windtail.workflow.command_line import check_or_exit
from windtail.workflow.outdated import guard_results
from windtail.workflow.snakemake_api import Run

this_run = Run(workflow)

# A user's file is laid over the schema's defaults, never over the example.
if not this_run.has_users_config():
    check_or_exit([default_config()])

    configfile: default_config()


report: "workflow/report/workflow.rst"


include: "workflow/rules/warm.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/records.smk"
include: "workflow/rules/marginal.smk"
include: "workflow/rules/spatial.smk"
include: "workflow/rules/ten_minute.smk"
include: "workflow/rules/cyclones.smk"
include: "workflow/rules/risk.smk"
include: "workflow/rules/shares.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        rules.tables.output,
        rules.maps.output,
        rules.marginal_table.output,
        rules.truth.output if plan.settings.simulate else [],


rule marginal:
    input:
        rules.marginal_table.output,
        rules.other_months.output,


for target in TARGETS:

    include: f"workflow/rules/{target.name}.smk"


include: "workflow/rules/terminal.smk"
include: "workflow/rules/allocation.smk"


this_run.note_names(rules)
guard_results(this_run, plan.receipts, plan.users_files, logger.warning)


onstart:
    start_jobs()


onsuccess:
    log_ending()
