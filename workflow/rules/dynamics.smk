RUNS, EXAMPLES = SETTINGS["experiments"], SETTINGS["examples"]
RAN = CATALOGUE.sections["experiments"]
FIRST = next(iter(RAN))


def setups(methods, stepsizes):
    """A method that takes no stepsize is run once, with nan in its place."""
    return [
        (name, repr(stepsize))
        for name in methods
        for stepsize in (stepsizes if RAN[name].method.stepsize else [float("nan")])
    ]


SETUPS = {
    "altgda_vs_simgda": setups(RAN, [RUNS["stepsize"]]),
    "stepsizes": setups([FIRST], RUNS["stepsizes"]),
}
DRAWN = {"altgda_vs_simgda": [*RAN.values()], "stepsizes": [RAN[FIRST]]}


def run_files(sizes, setups):
    return [
        f"{DATA}/runs/{distribution}_{size}/{method}_{stepsize}.npz"
        for size in sizes
        for distribution in RUNS["distributions"]
        for method, stepsize in setups
    ]


def ran(wildcards):
    return CATALOGUE.find("experiments", wildcards.method)


def entries(wildcards):
    n, m = map(int, wildcards.size.split("x"))
    return n * m


def step_cost(wildcards):
    """In payoffs read. Past the paper's two methods, allow for one that runs in plain Python."""
    return entries(wildcards) + (1000 if wildcards.method in PAPERS else 100_000)


EVERY_SETUP = {setup for setups in SETUPS.values() for setup in setups}
ALL_RUNS = run_files(RUNS["sizes"], sorted(EVERY_SETUP, key=lambda s: (s[0], float(s[1]))))
EXAMPLE_RUNS = expand(f"{DATA}/examples/{{example}}.npz", example=["interior", "boundary"])


wildcard_constraints:
    distribution="[a-z]+",
    size=r"\d+x\d+",
    stepsize=r"[\d.e+-]+|nan",
    example="interior|boundary",


rule instance:
    input:
        made_from("instance"),
    output:
        f"{DATA}/instances/{{distribution}}_{{size}}.npz",
    log:
        f"{LOGS}/instance/{{distribution}}_{{size}}.log",
    resources:
        mem_mb=lambda wildcards: 300 + entries(wildcards) // 30_000,
    params:
        seed=RUNS["seed"],
        starts=RUNS["starts"],
    message:
        "Drawing the {wildcards.distribution} {wildcards.size} game"
    run:
        make(rule, wildcards, threads, log)


rule dynamics:
    input:
        made_from(
            "dynamics",
            game=rules.instance.output[0],
            tuned=lambda w: tuned_searches([ran(w)]),
        ),
    output:
        f"{DATA}/runs/{{distribution}}_{{size}}/{{method}}_{{stepsize}}.npz",
    log:
        f"{LOGS}/dynamics/{{distribution}}_{{size}}_{{method}}_{{stepsize}}.log",
    resources:
        mem_mb=lambda wildcards: 500
        + entries(wildcards) * RUNS["starts"] // 20_000
        + (RUNS["record"] == "all") * RUNS["starts"] * RUNS["iterations"] // 25_000,
        runtime=lambda wildcards: 5
        + step_cost(wildcards) * RUNS["starts"] * RUNS["iterations"] // (5 * 10**10),
    params:
        method=lambda w: ran(w).recipe,
        options={key: RUNS[key] for key in ("iterations", "measure", "record")},
    message:
        "Running {wildcards.method} at {wildcards.stepsize} on {wildcards.distribution} {wildcards.size}"
    run:
        make(rule, wildcards, threads, log)


rule example:
    input:
        made_from("example"),
    output:
        f"{DATA}/examples/{{example}}.npz",
    log:
        f"{LOGS}/example/{{example}}.log",
    resources:
        mem_mb=500 + EXAMPLES["iterations"] // 3000,
    params:
        stepsize=EXAMPLES["stepsize"],
        iterations=EXAMPLES["iterations"],
    message:
        "Running altgda on the {wildcards.example} 3x3 game"
    run:
        make(rule, wildcards, threads, log)


rule experiments_table:
    input:
        made_from(
            "experiments_table",
            runs=ALL_RUNS,
            games=expand(
                rules.instance.output, distribution=RUNS["distributions"], size=RUNS["sizes"]
            ),
        ),
    output:
        f"{DATA}/experiments.csv",
    log:
        f"{LOGS}/experiments_table.log",
    params:
        measure=RUNS["measure"],
    message:
        "Writing {output}"
    run:
        make(rule, wildcards, threads, log)


rule plot_experiments:
    input:
        made_from(
            "plot_experiments",
            runs=lambda w: run_files([w.size], SETUPS[w.kind]),
            tuned=lambda w: tuned_searches(DRAWN[w.kind]),
        ),
    output:
        figure("{kind}_{size}"),
    log:
        f"{LOGS}/plot/{{kind}}_{{size}}.log",
    wildcard_constraints:
        kind="altgda_vs_simgda|stepsizes",
    params:
        legend=lambda w: CATALOGUE.legend("experiments", DRAWN[w.kind]),
        preview=PREVIEW,
    message:
        "Drawing {output[0]}"
    run:
        make(rule, wildcards, threads, log)


rule plot_example:
    input:
        made_from("plot_example", run=rules.example.output[0]),
    output:
        figure("{kind}_{example}"),
    log:
        f"{LOGS}/plot/{{kind}}_{{example}}.log",
    wildcard_constraints:
        kind="trajectory|evolution",
    params:
        snapshots=lambda w: EXAMPLES["snapshots"] if w.kind == "evolution" else [],
        preview=PREVIEW,
    message:
        "Drawing {output[0]}"
    run:
        make(rule, wildcards, threads, log)


ARTIFACTS += [
    *rules.experiments_table.output,
    *expand(
        rules.plot_experiments.output, kind=["altgda_vs_simgda", "stepsizes"], size=RUNS["sizes"]
    ),
    *expand(
        rules.plot_example.output,
        kind=["trajectory", "evolution"],
        example=["interior", "boundary"],
    ),
]
