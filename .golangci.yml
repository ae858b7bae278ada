version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nilerr, unconvert, unparam, usetesting, wastedassign]
  settings:
    # The floors: a package imports nothing from a floor above its own. docs/architecture.md lists them.
    depguard:
      rules:
        ground:
          files: ["${base-path}/{internal/ground,solver,msgs/msg}/**"]
          list-mode: lax
          allow: [slue/internal/ground/, slue/msgs/msg, slue/solver]
          deny: &above [{pkg: slue/, desc: it is on a higher floor}]
        parts:
          files: ["${base-path}/{internal/parts,bags,camera,detector,uncertainty}/**"]
          list-mode: lax
          allow: [slue/internal/ground/, slue/msgs/msg, slue/solver,
                  slue/internal/parts/, slue/bags, slue/camera, slue/detector, slue/uncertainty]
          deny: *above
        pipeline:
          files: ["${base-path}/pipeline/**"]
          list-mode: lax
          allow: [slue/internal/ground/, slue/msgs/msg, slue/solver,
                  slue/internal/parts/, slue/bags, slue/camera, slue/detector, slue/uncertainty,
                  slue/pipeline]
          deny: *above
        presentation:
          files: ["${base-path}/{internal/presentation,msgs}/**"]
          list-mode: lax
          allow: [slue/internal/ground/, slue/solver,
                  slue/internal/parts/, slue/bags, slue/camera, slue/detector, slue/uncertainty,
                  slue/pipeline,
                  slue/internal/presentation/, slue/msgs]
          deny: *above
        no-floor:
          files:
            - $all
            - "!${base-path}/internal/{ground,parts,presentation}/**"
            - "!${base-path}/{solver,bags,camera,detector,uncertainty,pipeline,msgs,cmd,node,eval,examples}/**"
          list-mode: lax
          deny: [{pkg: slue/, desc: "this package is on no floor: move it, or list it in .golangci.yml"}]
        # These import only each other, so none needs either library at second hand.
        no-opencv-or-onnx:
          files:
            - "${base-path}/{internal/ground,internal/parts,solver,msgs/msg,bags,camera,uncertainty}/**"
            - "!${base-path}/internal/{ground/picture,parts/board}/**"
          list-mode: lax
          deny:
            - {pkg: slue/internal/ground/picture, desc: it needs OpenCV}
            - {pkg: slue/internal/object/board, desc: it needs OpenCV}
            - {pkg: github.com/yalue/onnxruntime_go, desc: it needs ONNX Runtime}
            - {pkg: slue/detector, desc: it needs both}
    gocritic:
      # It fires on the code that cgo generates.
      disabled-checks: [dupSubExpr]
    staticcheck:
      # !(x > 0) is how NaN is caught, so De Morgan's law does not apply; and error texts start with field names like K.
      checks: [all, -QF1001, -ST1005, -ST1020, -ST1021, -ST1022]
  exclusions:
    rules:
      # Closing what was only read loses nothing.
      - linters: [errcheck]
        source: "defer .*\\.(Close|Destroy)\\(\\)"
formatters:
  enable: [gofmt]
