import job
import frames
import legends

from altgda.claims.fits import headlines
from altgda.formats.storage import write_text
from altgda.report import latex, pages
from altgda.report.names import shared_words

with job.running(snakemake):
    files, preview = snakemake.input, snakemake.params.preview
    numbers = headlines(frames.curves(files.runs), frames.tables(files.searches))
    write_text(snakemake.output.macros, latex.macros(numbers, preview=preview))

    tables, published = frames.tables(files.shown), frames.published(snakemake.params.published)
    legend = legends.of(snakemake)
    styles = legend.noting(frames.outputs(files.shown))
    captions = {name: latex.as_text(style) for name, style in styles.items()}
    measure = shared_words(legend.measures.values(), worst=True)
    page = pages.beside_the_paper(tables, published, captions, measure, preview=preview)
    write_text(snakemake.output.html, page)
