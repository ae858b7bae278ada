version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nilerr, unconvert, unparam, usetesting, wastedassign]
  settings:
    # The floors: a package imports nothing from a floor above its own. docs/architecture.md lists them.
    depguard:
      rules:
        ground:
          files: ["${base-path}/{internal/ground,msgs/msg}/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg]
          deny: &above [{pkg: slue/, desc: it is on a higher floor}]
        libraries:
          files: ["${base-path}/{uncertainty,solver,camera,bags}/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg,
                  slue/uncertainty, slue/solver, slue/camera, slue/bags]
          deny: *above
        inputs:
          files: ["${base-path}/{internal/capture,internal/object,internal/recording}/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg,
                  slue/uncertainty, slue/solver, slue/camera, slue/bags,
                  slue/internal/capture, slue/internal/object, slue/internal/recording]
          deny: *above
        cues:
          files: ["${base-path}/internal/cues/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg,
                  slue/uncertainty, slue/solver, slue/camera, slue/bags,
                  slue/internal/capture, slue/internal/object, slue/internal/recording,
                  slue/internal/cues]
          deny: *above
        estimate:
          files: ["${base-path}/internal/estimate/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg,
                  slue/uncertainty, slue/solver, slue/camera, slue/bags,
                  slue/internal/capture, slue/internal/object, slue/internal/recording,
                  slue/internal/cues,
                  slue/internal/estimate]
          deny: *above
        calibration:
          files: ["${base-path}/internal/calibration/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg,
                  slue/uncertainty, slue/solver, slue/camera, slue/bags,
                  slue/internal/capture, slue/internal/object, slue/internal/recording,
                  slue/internal/cues,
                  slue/internal/estimate,
                  slue/internal/calibration]
          deny: *above
        show:
          files: ["${base-path}/internal/show/**"]
          list-mode: lax
          allow: [slue/internal/ground, slue/msgs/msg,
                  slue/uncertainty, slue/solver, slue/camera, slue/bags,
                  slue/internal/capture, slue/internal/object, slue/internal/recording,
                  slue/internal/cues,
                  slue/internal/estimate,
                  slue/internal/calibration,
                  slue/internal/show]
          deny: *above
        faces:
          files: ["${base-path}/{internal/bridge,pipeline,detector,msgs}/**"]
          list-mode: lax
          deny: [{pkg: slue/cmd, desc: it is a program}, {pkg: slue/node, desc: it is a program}, {pkg: slue/eval, desc: it is a program}]
        no-floor:
          files:
            - "${base-path}/**"
            - "!${base-path}/internal/{ground,capture,object,recording,cues,estimate,calibration,show,bridge}/**"
            - "!${base-path}/{solver,bags,camera,detector,uncertainty,pipeline,msgs,cmd,node,eval,examples}/**"
          list-mode: lax
          deny: [{pkg: slue/, desc: "this package is on no floor: move it, or list it in .golangci.yml"}]
        # The node and the commands run the estimator itself.
        no-faces:
          files: ["${base-path}/{cmd,node}/**"]
          list-mode: lax
          deny: [{pkg: slue/pipeline, desc: it is a face}, {pkg: slue/detector, desc: it is a face}, {pkg: slue/msgs$, desc: it is a face}]
        # These import only each other, so none needs either library at second hand.
        no-opencv-or-onnx:
          files:
            - "${base-path}/{internal/ground,solver,msgs/msg,bags,camera,uncertainty}/**"
            - "!${base-path}/internal/ground/{picture,onnx}/**"
          list-mode: lax
          deny:
            - {pkg: slue/internal/ground/picture, desc: it needs OpenCV}
            - {pkg: slue/internal/ground/onnx, desc: it needs ONNX Runtime}
        one-user-each:
          files: ["${base-path}/**", "!${base-path}/internal/ground/{picture,onnx}/**"]
          list-mode: lax
          deny:
            - {pkg: gocv.io/x/gocv, desc: package picture checks what OpenCV is given}
            - {pkg: github.com/yalue/onnxruntime_go, desc: package onnx starts the runtime}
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
