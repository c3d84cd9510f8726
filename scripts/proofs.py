"""What the rules that prove a bound write."""

from typing import Any

import job

from altgda.pep.bounds import Bound


def write(snakemake: Any, bound: Bound, **more: Any) -> None:
    job.log.info("%s", bound)
    fields = bound.certificate.fields
    bound.certificate.save(snakemake.output.certificate)
    job.write(
        snakemake.output.result,
        kind=snakemake.wildcards.get("kind", "average"),
        T=fields["iterations"],
        value=bound.value,
        **{key: fields[key] for key in ("method", "stepsize", "lower", "upper")},
        **more,
    )
