WORST_CASE = SETTINGS["worst_case"]
ANALYSED = {slug(method): method for method in WORST_CASE["methods"]}
PUBLISHED = [os.path.relpath(ROOT / f"data/published/{name}.csv") for name in ("altgda", "simgda")]


def search_files(methods):
    return expand(
        f"{DATA}/searches/{{method}}_{{T}}.json", method=methods, T=WORST_CASE["horizons"]
    )


def search_options(method, **changes):
    options = {key: WORST_CASE[key] for key in ("search", "points", "precision")}
    options |= {"method": method, "measure": "average", "solver": SETTINGS["solver"]}
    return options | {"range": WORST_CASE["ranges"].get(method), "widen": True} | changes


def points(wildcards):
    return (4 if wildcards.method == "extragradient" else 2) * int(wildcards.T) + 4


# About three times what docs/performance.md measures, for a search of 35 solves. A retry gets more.
def sdp_memory(wildcards, attempt):
    return attempt * (600 + points(wildcards) ** 4 // 700_000)


def sdp_minutes(wildcards, attempt):
    return attempt * (5 + points(wildcards) ** 5 // (2 * 10**9))


rule search:
    input:
        lambda w: method_files(ANALYSED.get(w.method, "")),
    output:
        result=f"{DATA}/searches/{{method}}_{{T}}.json",
        certificate=f"{DATA}/certificates/{{method}}_{{T}}.json",
    log:
        f"{LOGS}/search/{{method}}_{{T}}.log",
    priority: 1  # the long jobs first, so that the short ones fill the gaps at the end
    group:
        lambda w: "small" if int(w.T) <= 20 else None
    resources:
        mem_mb=sdp_memory,
        runtime=sdp_minutes,
    params:
        options=lambda w: search_options(ANALYSED.get(w.method, w.method)),
        code=fingerprint("search"),
    message:
        "Searching the stepsize of {wildcards.method} at T={wildcards.T}"
    script:
        "../../scripts/search.py"


rule worst_case_table:
    input:
        lambda w: search_files([w.method]),
    output:
        table=f"{DATA}/worst_case/{{method}}.csv",
        samples=f"{DATA}/evaluations/{{method}}.csv",
    log:
        f"{LOGS}/worst_case_table/{{method}}.log",
    params:
        code=fingerprint("worst_case_table"),
    message:
        "Writing {output.table}"
    script:
        "../../scripts/worst_case_table.py"


rule latex_table:
    input:
        lambda w: search_files([w.method]),
    output:
        f"{FIGURES}/table_{{method}}.tex",
    log:
        f"{LOGS}/latex_table/{{method}}.log",
    params:
        preview=PREVIEW,
        code=fingerprint("latex_table"),
    message:
        "Writing {output}"
    script:
        "../../scripts/latex_table.py"


rule plot_worst_case:
    input:
        search_files(ANALYSED),
    output:
        figure("worst_case", "worst_case", "Figures", figure="worst_case"),
    log:
        f"{LOGS}/plot/worst_case.log",
    params:
        preview=PREVIEW,
        code=fingerprint("plot_worst_case"),
    message:
        "Drawing {output[0]}"
    script:
        "../../scripts/plot_worst_case.py"


ARTIFACTS += [
    *expand(rules.search.output.certificate, method=ANALYSED, T=WORST_CASE["horizons"]),
    *expand([*rules.worst_case_table.output, *rules.latex_table.output], method=ANALYSED),
    *rules.plot_worst_case.output,
]
