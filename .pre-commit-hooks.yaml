# These run the `ftm` on the search path.
- id: ftm-check
  name: ftm check
  entry: ftm check --deny-warnings
  language: system
  files: '(?i)\.ftm$'
  require_serial: true
- id: ftm-fmt
  name: ftm fmt
  entry: ftm fmt
  language: system
  files: '(?i)\.ftm$'
