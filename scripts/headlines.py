import frames
import job
import legends

from altgda.formats.storage import write_text
from altgda.paper.claims.headlines import headlines
from altgda.report import latex, pages

files, preview = job.input, job.params.preview
numbers = headlines(frames.curves(files.runs), frames.tables(files.searches))
write_text(job.output.macros, latex.macros(numbers, preview=preview))

tables, published = frames.tables(files.shown), frames.published(job.params.published)
captions = {name: look.caption for name, look in legends.looks().items()}
measure = legends.measure()
page = pages.beside_the_paper(tables, published, captions, measure, preview=preview)
write_text(job.output.html, page)
