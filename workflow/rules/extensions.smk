from catalogue import listing

from altgda.model.stepping import cost
from altgda.report.names import slots

EXTENSIONS = SETTINGS["extensions"]
FIVE = [*PAPERS, "extragradient", "ogda", "pdhg"]
HOME = "." if ROOT.samefile(".") else ROOT  # so that a copy of a checkout names it alike
EXTRAPOLATION = {
    "function": f"{HOME}/workflow/lib/extrapolation.py:extrapolated",
    "label": "Extrapolation",
    "tune": {"theta": [0.0, 1.0]},
}
STUDIED = {
    name: listing(name, {"extrapolated": EXTRAPOLATION})
    for name in [*FIVE, "chambolle-pock", "popov", "extrapolated"]
}
LOW, HIGH = EXTENSIONS["long_range"]
KINDS = {
    "average": {"measure": "average"},
    "last": {"measure": "last"},
    # Any stepsize gives an upper bound, so a coarse search of a narrow range is enough.
    "long": {"measure": "average", "one_basin": False, "low": LOW, "high": HIGH, "widen": False}
    | {"points": 4, "precision": 0.02},
}


def studied(wildcards):
    return STUDIED.get(wildcards.method) or analysed(wildcards)


def bound_file(kind, name, T):
    """A row of the paper's tables is not solved again."""
    in_tables = name in ANALYSED and STUDIED[name].method.built_in and T in WORST_CASE["horizons"]
    if in_tables and kind == WORST_CASE["measure"] == AVERAGE.name:
        return f"{DATA}/searches/{name}_{T}.json"
    return f"{DATA}/extensions/searches/{name}_{T}_{kind}.json"


def at_equal_cost(kind, names, horizons):
    """A method whose steps take k times AltGDA's products gets a k-th of the steps."""
    k = {name: round(cost(STUDIED[name].method, 10).products / 20) for name in names}
    return [bound_file(kind, n, T // k[n]) for n in names for T in horizons if T % k[n] == 0]


def of_altgda(kinds, horizons):
    return [bound_file(kind, ALTGDA.name, T) for kind in kinds for T in horizons]


FINDINGS = {
    "methods": at_equal_cost("average", STUDIED, EXTENSIONS["horizons"]),
    "schedules": of_altgda(["average", "steps", "players"], EXTENSIONS["schedule_horizons"]),
    "long_horizons": of_altgda(["average"], WORST_CASE["horizons"])
    + of_altgda(["long"], EXTENSIONS["long_horizons"]),
    "landscape": [
        bound_file("average", name, T) for name in PAPERS for T in WORST_CASE["horizons"]
    ],
    "last_iterate": at_equal_cost("average", FIVE, EXTENSIONS["last_iterate_horizons"])
    + at_equal_cost("last", FIVE, EXTENSIONS["last_iterate_horizons"]),
}
BOUNDS = sorted({file for files in FINDINGS.values() for file in files})


use rule search as extension_search with:
    input:
        made_from("extension_search", script="search"),
    output:
        result=f"{DATA}/extensions/searches/{{method}}_{{T}}_{{kind}}.json",
        certificate=f"{DATA}/extensions/certificates/{{method}}_{{T}}_{{kind}}.json",
    log:
        f"{LOGS}/search/{{method}}_{{T}}_{{kind}}.log",
    wildcard_constraints:
        kind="average|last|long",
    resources:
        mem_mb=lambda w, attempt: attempt * megabytes(studied(w).method, int(w.T), SOLVER),
        runtime=lambda w, attempt: attempt * minutes(studied(w).method, int(w.T), SOLVER),
    params:
        options=lambda w: search_options(studied(w), **KINDS[w.kind]),


rule schedule:
    input:
        made_from("schedule"),
    output:
        result=f"{DATA}/extensions/searches/{{method}}_{{T}}_{{kind}}.json",
        certificate=f"{DATA}/extensions/certificates/{{method}}_{{T}}_{{kind}}.json",
    log:
        f"{LOGS}/schedule/{{method}}_{{T}}_{{kind}}.log",
    wildcard_constraints:
        kind="steps|players",
    resources:
        mem_mb=lambda w, attempt: attempt * megabytes(studied(w).method, int(w.T), SOLVER),
        runtime=lambda w, attempt: 4 * attempt * minutes(studied(w).method, int(w.T), SOLVER),
    params:
        solver=SOLVER,
    message:
        "Optimising a schedule ({wildcards.kind}) of {wildcards.method} at T={wildcards.T}"
    run:
        make(rule, wildcards, threads, log)


rule extensions_table:
    input:
        made_from("extensions_table", bounds=BOUNDS),
    output:
        f"{DATA}/extensions/bounds.csv",
    log:
        f"{LOGS}/extensions_table.log",
    message:
        "Writing {output}"
    run:
        make(rule, wildcards, threads, log)


rule plot_extension:
    input:
        made_from("plot_extension", bounds=lambda w: FINDINGS[w.finding]),
    output:
        figure("extensions/{finding}"),
    log:
        f"{LOGS}/plot/extension_{{finding}}.log",
    wildcard_constraints:
        finding="|".join(FINDINGS),
    params:
        legend={"methods": [each.entry for each in STUDIED.values()], "slots": slots(STUDIED)},
        preview=PREVIEW,
    message:
        "Drawing {output[0]}"
    run:
        make(rule, wildcards, threads, log)


EXTENSION_ARTIFACTS = [
    *rules.extensions_table.output,
    *rules.poker_table.output,
    *rules.plot_poker.output,
    *expand(rules.plot_extension.output, finding=FINDINGS),
    *(file.replace("/searches/", "/certificates/") for file in BOUNDS),
]


rule extensions:
    input:
        EXTENSION_ARTIFACTS,
