# require_serial gives one process all the files, as macros, keys and crossrefs span them.
- id: bibtui-check
  name: bibtui check
  description: Report problems in BibTeX and biblatex files.
  entry: bibtui check
  language: python
  files: '(?i)\.bib$'
  require_serial: true

- id: bibtui-fix
  name: bibtui check --fix
  description: Apply the safe fixes to BibTeX and biblatex files, and report what is left.
  entry: bibtui check --fix
  language: python
  files: '(?i)\.bib$'
  require_serial: true
