from catalogue import listing

from altgda.report.names import slots

POKER_METHODS = {
    name: listing(name, {}) for name in [ALTGDA.name, "ogda", "chambolle-pock", "cfr+", "pcfr+"]
}
POKER_RUNS = expand(
    f"{DATA}/extensions/poker/{{poker}}/{{method}}.npz",
    poker=["kuhn", "leduc"],
    method=POKER_METHODS,
)


rule poker:
    input:
        made_from("poker"),
    output:
        f"{DATA}/extensions/poker/{{poker}}/{{method}}.npz",
    log:
        f"{LOGS}/poker/{{poker}}_{{method}}.log",
    wildcard_constraints:
        poker="kuhn|leduc",
    params:
        iterations=SETTINGS["extensions"]["poker_iterations"],
    message:
        "Running {wildcards.method} on {wildcards.poker} poker"
    run:
        make(rule, wildcards, threads, log)


rule poker_table:
    input:
        made_from("poker_table", runs=POKER_RUNS),
    output:
        f"{DATA}/extensions/poker.csv",
    log:
        f"{LOGS}/poker_table.log",
    message:
        "Writing {output}"
    run:
        make(rule, wildcards, threads, log)


rule plot_poker:
    input:
        made_from("plot_poker", runs=POKER_RUNS),
    output:
        figure("extensions/poker"),
    log:
        f"{LOGS}/plot/poker.log",
    params:
        legend={
            "methods": [each.entry for each in POKER_METHODS.values()],
            "slots": slots(POKER_METHODS),
        },
        preview=PREVIEW,
    message:
        "Drawing {output[0]}"
    run:
        make(rule, wildcards, threads, log)
