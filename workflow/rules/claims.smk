rule theory:
    input:
        made_from("theory"),
    output:
        f"{DATA}/theory.json",
    log:
        f"{LOGS}/theory.log",
    priority: 1
    resources:
        runtime=5 + SETTINGS["claims"]["games"] // 50,
    params:
        options=SETTINGS["claims"],
    message:
        "Trying the lemmas and theorems on random games"
    run:
        make(rule, wildcards, threads, log)


rule ledger:
    input:
        made_from(
            "ledger",
            theory=rules.theory.output[0],
            runs=if_papers_measure("experiments", ALL_RUNS),
            examples=EXAMPLE_RUNS,
            searches=if_papers_measure("worst_case", search_files(ANALYSED)),
        ),
    output:
        table=f"{DATA}/claims.csv",
        markdown=f"{DATA}/claims.md",
        html=f"{DATA}/claims.html",
    log:
        f"{LOGS}/ledger.log",
    params:
        published=PUBLISHED,
        preview=PREVIEW,
    message:
        "Writing the ledger of claims"
    run:
        make(rule, wildcards, threads, log)


rule headlines:
    input:
        made_from(
            "headlines",
            runs=if_papers_measure("experiments", ALL_RUNS),
            searches=if_papers_measure("worst_case", search_files(ANALYSED)),
            shown=search_files(ANALYSED),
        ),
    output:
        macros=f"{FIGURES}/macros.tex",
        html=f"{DATA}/tables.html",
    log:
        f"{LOGS}/headlines.log",
    params:
        published=if_papers_measure("worst_case", PUBLISHED),
        legend=CATALOGUE.legend("worst_case", ANALYSED.values()),
        preview=PREVIEW,
    message:
        "Writing the headline numbers and the comparison with the paper"
    run:
        make(rule, wildcards, threads, log)


ARTIFACTS += [*rules.ledger.output, *rules.headlines.output]
