EXTENSIONS = SETTINGS["extensions"]
FIVE = ["altgda", "simgda", "extragradient", "ogda", "pdhg"]
KINDS = {
    "average": {},
    "last": {"measure": "last"},
    # Any stepsize gives an upper bound, so a coarse search of a narrow range is enough.
    "long": {
        "search": "basins",
        "range": EXTENSIONS["long_range"],
        "widen": False,
        "points": 4,
        "precision": 0.02,
    },
}


def bound_file(kind, method, T):
    """A row of the paper's tables is not solved again."""
    if kind == "average" and method in ANALYSED and T in WORST_CASE["horizons"]:
        return f"{DATA}/searches/{method}_{T}.json"
    return f"{DATA}/extensions/searches/{method}_{T}_{kind}.json"


def at_equal_cost(kind, horizons):
    """A step of extragradient takes twice the products, so it gets half the steps."""
    return [
        bound_file(kind, method, T // cost)
        for method, cost in zip(FIVE, [1, 1, 2, 1, 1])
        for T in horizons
        if T % cost == 0
    ]


def of_altgda(kinds, horizons):
    return [bound_file(kind, "altgda", T) for kind in kinds for T in horizons]


FINDINGS = {
    "methods": at_equal_cost("average", EXTENSIONS["horizons"]),
    "schedules": of_altgda(["average", "steps", "players"], EXTENSIONS["schedule_horizons"]),
    "long_horizons": of_altgda(["average"], WORST_CASE["horizons"])
    + of_altgda(["long"], EXTENSIONS["long_horizons"]),
    "landscape": [
        bound_file("average", method, T) for method in FIVE[:2] for T in WORST_CASE["horizons"]
    ],
    "last_iterate": at_equal_cost("average", EXTENSIONS["last_iterate_horizons"])
    + at_equal_cost("last", EXTENSIONS["last_iterate_horizons"]),
}


use rule search as extension_search with:
    input:
        [],
    output:
        result=f"{DATA}/extensions/searches/{{method}}_{{T}}_{{kind}}.json",
        certificate=f"{DATA}/extensions/certificates/{{method}}_{{T}}_{{kind}}.json",
    log:
        f"{LOGS}/search/{{method}}_{{T}}_{{kind}}.log",
    wildcard_constraints:
        kind="average|last|long",
    params:
        options=lambda w: search_options(w.method, **KINDS[w.kind]),
        code=fingerprint("search"),


rule schedule:
    output:
        result=f"{DATA}/extensions/searches/{{method}}_{{T}}_{{kind}}.json",
        certificate=f"{DATA}/extensions/certificates/{{method}}_{{T}}_{{kind}}.json",
    log:
        f"{LOGS}/schedule/{{method}}_{{T}}_{{kind}}.log",
    wildcard_constraints:
        kind="steps|players",
    resources:
        mem_mb=sdp_memory,
        runtime=lambda wildcards, attempt: 4 * sdp_minutes(wildcards, attempt),
    params:
        solver=SETTINGS["solver"],
        code=fingerprint("schedule"),
    message:
        "Optimising a schedule ({wildcards.kind}) of {wildcards.method} at T={wildcards.T}"
    script:
        "../../scripts/schedule.py"


rule extensions_table:
    input:
        sorted({file for files in FINDINGS.values() for file in files}),
    output:
        f"{DATA}/extensions/bounds.csv",
    log:
        f"{LOGS}/extensions_table.log",
    params:
        code=fingerprint("extensions_table"),
    message:
        "Writing {output}"
    script:
        "../../scripts/extensions_table.py"


rule plot_extension:
    input:
        lambda w: FINDINGS[w.finding],
    output:
        multiext(f"{FIGURES}/extensions/{{finding}}", ".pdf", ".png"),
    log:
        f"{LOGS}/plot/extension_{{finding}}.log",
    wildcard_constraints:
        finding="|".join(FINDINGS),
    params:
        preview=PREVIEW,
        code=fingerprint("plot_extension"),
    message:
        "Drawing {output[0]}"
    script:
        "../../scripts/plot_extension.py"


rule extensions:
    input:
        rules.extensions_table.output,
        expand(rules.plot_extension.output, finding=FINDINGS),
        [f.replace("/searches/", "/certificates/") for f in rules.extensions_table.input],
