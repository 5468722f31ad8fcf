version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: src/generated
    strategy: all
    opt:
      - env=node
      - esModuleInterop=true
      - importSuffix=.js
      - oneof=unions-value
      - outputServices=grpc-js
      - outputPartialMethods=false
      - exportCommonSymbols=false
