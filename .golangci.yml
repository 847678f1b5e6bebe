version: "2"
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - unconvert
    - unparam
  settings:
    depguard:
      rules:
        product:
          files: ["$all", "!$test", "!**/internal/lab/**", "!**/cmd/chronosbench/**"]
          deny:
            - pkg: chronosgen/internal/lab
              desc: the lab only measures and tests, so chronosgen must not import it
