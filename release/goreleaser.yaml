version: 2
project_name: chronosgen

builds:
  - &program
    id: chronosgen
    main: ./cmd/chronosgen
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath, -buildvcs=true]
    ldflags: [-s -w]
  - <<: *program
    id: chronosbench
    main: ./cmd/chronosbench
    binary: chronosbench

archives:
  - name_template: "chronosgen_{{ .ShortCommit }}_{{ .Os }}_{{ .Arch }}"
    files: [README.md, docs]
    format_overrides:
      - {goos: windows, formats: [zip]}

release:
  disable: true
