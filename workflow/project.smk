# The workflow as a project made by `altgda new` imports it. It has the same rules as the paper's, but
# builds only the sections that the config has, and compares nothing with the paper.
IS_PROJECT = True


include: "Snakefile"
