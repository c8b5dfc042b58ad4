from snakemake.utils import min_version

min_version("9.20")

from windtail.common.resources import default_config
from windtail.workflow.command_line import check_or_exit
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
include: "workflow/rules/risk.smk"
include: "workflow/rules/sensitivity.smk"
include: "workflow/rules/validate.smk"
include: "workflow/rules/sites.smk"
include: "workflow/rules/climate.smk"
include: "workflow/rules/design.smk"
include: "workflow/rules/together.smk"
include: "workflow/rules/dependence.smk"
include: "workflow/rules/vectors.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/terminal.smk"
include: "workflow/rules/allocation.smk"


onstart:
    this_run.keep_one_timer()
    use_warm_process()


onsuccess:
    log_ending()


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


rule sensitivity:
    input:
        rules.all.input,
        rules.sensitivity_table.output,


rule validate:
    input:
        rules.all.input,
        rules.validation_table.output,


rule sites:
    input:
        rules.site_index.output,


rule climate:
    input:
        rules.all.input,
        rules.climate_section.output,


rule design:
    input:
        rules.all.input,
        rules.design_table.output,


rule together:
    input:
        rules.together_page.output,


rule dependence:
    input:
        rules.dependence_page.output,


rule fill:
    input:
        rules.fill_page.output,


rule vectors:
    input:
        rules.vectors_page.output,
