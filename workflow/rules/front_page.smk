rule front_page:
    input:
        made_from(
            "front_page",
            artifacts=[*ARTIFACTS],
            claims=rules.ledger.output.table,
            searches=search_files(ANALYSED),
            tuned=tuned_searches(RAN.values()),
        ),
    output:
        f"{FIGURES}/report.html",
    log:
        f"{LOGS}/front_page.log",
    params:
        settings=SETTINGS,
        analysed={slug: listed.entry for slug, listed in ANALYSED.items()},
        ran=[listed.entry for listed in RAN.values()],
        published=if_papers_measure("worst_case", PUBLISHED),
        proofs=ROOT / "docs/rates.md",
        program="snakemake" if ROOT.samefile(".") else "altgda paper .",
    message:
        "Writing the front page, {output}"
    run:
        make(rule, wildcards, threads, log)


ARTIFACTS += rules.front_page.output
