from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/dynamics.smk"
include: "workflow/rules/worst_case.smk"
include: "workflow/rules/games.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/poker.smk"
include: "workflow/rules/extensions.smk"
include: "workflow/rules/front_page.smk"
include: "workflow/rules/checks.smk"


rule all:
    default_target: True
    input:
        ARTIFACTS,
        rules.manifest.output,


rule report:
    input:
        rules.all.input,
