import job

from altgda.audit.check import check, summarise_files
from altgda.model.resolve import configured

with job.running(snakemake):
    params = snakemake.params
    methods = {name: configured(entry) for name, entry in params.methods.items()}
    summary, left_out = check(
        params.run, params.files, methods, is_project=params.is_project, is_whole=params.is_whole
    )
    job.log.info(summary)
    print(summary)
    for reason, files in left_out.items():
        job.log.info("%s:\n%s", reason, "\n".join(files))
        print(f"{reason}: {summarise_files(files)}.")
