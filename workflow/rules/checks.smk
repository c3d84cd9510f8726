from book import Survey
from inventory import inventory

from altgda.audit.reference import refuse_losses


rule manifest:
    input:
        made_from("manifest", artifacts=ARTIFACTS),
    output:
        record=f"{DATA}/build.json",
        settings=f"{DATA}/config.json",
        html=f"{DATA}/build.html",
    log:
        f"{LOGS}/manifest.log",
    localrule: True
    params:
        settings=SETTINGS,
    message:
        "Recording the settings and versions"
    run:
        make(rule, wildcards, threads, log)


EVERYTHING = [*map(str, [*ARTIFACTS, *rules.manifest.output])]


def unless_built(wildcards):
    """A build would quietly replace a file that was lost or altered, which the check must report."""
    survey = Survey(BUILD.book, forced=BUILD.plan.forced, minds_alterations=False)
    return EVERYTHING if survey.outdated(EVERYTHING) else []


rule check:
    input:
        made_from("check", files=unless_built),
    log:
        f"{LOGS}/check.log",
    localrule: True
    params:
        methods={name: listed.recipe for name, listed in ANALYSED.items()},
        data=DATA,
    message:
        "Comparing the build with the reference results and with the paper"
    run:
        files = inventory(BUILD.book, EVERYTHING, [DATA, FIGURES])
        make(rule, wildcards, threads, log, files=files)


def if_nothing_is_lost(files, part):
    """It refuses when Snakemake asks for the inputs, which is before anything is built."""
    return lambda wildcards: or_stop(refuse_losses, files, part, SETTINGS) or files


# The committed copies are no rule's output, so no build removes them.
rule reference:
    input:
        made_from(
            "reference",
            files=if_nothing_is_lost([*ARTIFACTS, rules.manifest.output.settings], "paper"),
        ),
    log:
        f"{LOGS}/reference.log",
    localrule: True
    params:
        part="paper",
    message:
        "Copying the results to data/reference and figures/reference"
    run:
        make(rule, wildcards, threads, log)


use rule reference as extensions_reference with:
    input:
        made_from(
            "extensions_reference",
            script="reference",
            files=if_nothing_is_lost(EXTENSION_ARTIFACTS, "extensions"),
        ),
    log:
        f"{LOGS}/extensions_reference.log",
    params:
        part="extensions",
