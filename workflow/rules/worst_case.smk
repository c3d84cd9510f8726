from demands import megabytes, minutes

WORST_CASE, SOLVER = SETTINGS["worst_case"], SETTINGS["solver"]
ANALYSED = CATALOGUE.sections["worst_case"]
PUBLISHED = [ROOT / f"data/published/{name}.csv" for name in PAPERS]
PROVE = WORST_CASE["prove"] if WORST_CASE["search"] == "basins" else 0
FLOOR = {"floor": f"{DATA}/floors/{{method}}_{{T}}.json"} if PROVE else {}


def search_files(methods):
    return expand(
        f"{DATA}/searches/{{method}}_{{T}}.json", method=methods, T=WORST_CASE["horizons"]
    )


def analysed(wildcards):
    return CATALOGUE.find("worst_case", wildcards.method)


def search_options(listed, measure=WORST_CASE["measure"], prove=0, **changes):
    plan = {key: WORST_CASE[key] for key in ("points", "precision")}
    plan["one_basin"] = WORST_CASE["search"] == "paper"
    if ends := WORST_CASE["ranges"].get(listed.text):
        plan["low"], plan["high"] = ends
    options = {"method": listed.recipe, "measure": measure, "solver": SOLVER}
    return options | {"prove": prove, "plan": plan | changes}


rule search:
    input:
        made_from("search"),
    output:
        **FLOOR,
        result=f"{DATA}/searches/{{method}}_{{T}}.json",
        certificate=f"{DATA}/certificates/{{method}}_{{T}}.json",
    log:
        f"{LOGS}/search/{{method}}_{{T}}.log",
    priority: 1  # the long jobs first, so that the short ones fill the gaps at the end
    resources:
        mem_mb=lambda w, attempt: attempt * megabytes(analysed(w).method, int(w.T), SOLVER),
        runtime=lambda w, attempt: attempt * minutes(analysed(w).method, int(w.T), SOLVER),
    params:
        options=lambda w: search_options(analysed(w), prove=PROVE),
    message:
        "Searching the stepsize of {wildcards.method} at T={wildcards.T}"
    run:
        make(rule, wildcards, threads, log)


rule worst_case_table:
    input:
        made_from("worst_case_table", searches=lambda w: search_files([w.method])),
    output:
        table=f"{DATA}/worst_case/{{method}}.csv",
        samples=f"{DATA}/evaluations/{{method}}.csv",
    log:
        f"{LOGS}/worst_case_table/{{method}}.log",
    message:
        "Writing {output.table}"
    run:
        make(rule, wildcards, threads, log)


rule latex_table:
    input:
        made_from("latex_table", searches=lambda w: search_files([w.method])),
    output:
        f"{FIGURES}/table_{{method}}.tex",
    log:
        f"{LOGS}/latex_table/{{method}}.log",
    params:
        legend=lambda w: CATALOGUE.legend("worst_case", [analysed(w)]),
        preview=PREVIEW,
    message:
        "Writing {output}"
    run:
        make(rule, wildcards, threads, log)


rule plot_worst_case:
    input:
        made_from("plot_worst_case", searches=search_files(ANALYSED)),
    output:
        figure("worst_case"),
    log:
        f"{LOGS}/plot/worst_case.log",
    params:
        legend=CATALOGUE.legend("worst_case", ANALYSED.values()),
        preview=PREVIEW,
    message:
        "Drawing {output[0]}"
    run:
        make(rule, wildcards, threads, log)


rule plot_rates:
    input:
        made_from("plot_rates", searches=search_files([ALTGDA.name])),
    output:
        figure("rates"),
    log:
        f"{LOGS}/plot/rates.log",
    params:
        preview=PREVIEW,
    message:
        "Drawing {output[0]}"
    run:
        make(rule, wildcards, threads, log)


if ALTGDA.name in ANALYSED:
    ARTIFACTS += if_papers_measure("worst_case", rules.plot_rates.output)
ARTIFACTS += [
    *expand(
        [rules.search.output.certificate, *FLOOR.values()],
        method=ANALYSED,
        T=WORST_CASE["horizons"],
    ),
    *expand([*rules.worst_case_table.output, *rules.latex_table.output], method=ANALYSED),
    *rules.plot_worst_case.output,
]
