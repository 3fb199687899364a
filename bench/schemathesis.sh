#!/usr/bin/env bash
# Holds a new server to its spec with generated requests. It needs `pip install schemathesis`.
# Usage: bench/schemathesis.sh [a postgres:// URL of an empty database]
set -euo pipefail
folder=$(mktemp -d)
go build -o "$folder/asktell" ./cmd/server
cd "$folder"
./asktell --listen 127.0.0.1:0 --database "${1:-test.db}" --admin-key test --log-level error >greeting &
trap 'kill $!; wait; rm -r "$folder"' EXIT
until [ -s greeting ]; do kill -0 $!; sleep 0.1; done
url=$(awk '{ print $NF; exit }' greeting)
key='Authorization: Bearer test'

curl --silent --fail --output /dev/null -H "$key" "$url/studies" -d '{"name": "s", "early_stopping": {"rule": "median"},
  "parameters": [{"name": "0", "type": "float", "min": 0, "max": 1}, {"name": "1", "type": "categorical", "values": [0, "a", true]}],
  "objectives": [{"name": "y", "goal": "maximize"}], "stop": {"max_trials": 300}}'
printf '0,1,y\n0.1,a,1\n0.5,0,3\n0.9,true,2\n' | curl --silent --fail --output /dev/null -H "$key" "$url/studies/s/import" --data-binary @-
curl --silent --fail --output /dev/null -H "$key" "$url/studies/s/suggest" -d '{"count": 4}'

run() {
  schemathesis run "$url/openapi.yaml" -H "$key" --max-examples 100 --seed 1 --generation-database none \
    --checks not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,response_schema_conformance
}
run
# Again with a study and a trial that exist, since few generated requests get that far.
printf '[parameters]\n"path.study" = "s"\n"path.id" = 5\n' >schemathesis.toml
run
