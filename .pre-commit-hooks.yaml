- id: reldsl-fmt
  name: reldsl fmt
  description: Give each model the one layout.
  entry: reldsl fmt
  language: python
  files: \.rel$
- id: reldsl-check
  name: reldsl check
  description: Report what is wrong with each model, without evaluating it.
  entry: reldsl check
  language: python
  files: \.rel$
