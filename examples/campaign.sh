#!/bin/sh
# A campaign with curl alone. awk stands in for the experiment.
set -eu
url=${ASKTELL_URL:-http://127.0.0.1:8080}

# A key for each request makes curl's retries safe.
post() {
  curl --silent --show-error --fail-with-body --retry 5 "$url$1" --data "$2" \
    --header "Idempotency-Key: $(od -An -N16 -tx1 /dev/urandom | tr -d ' ')"
}

# jq would do this better, where it is installed.
field() { grep -o "\"$1\":[-0-9.e]*" | head -n 1 | cut -d: -f2; }

post /studies '{
  "name": "reaction",
  "parameters": [
    {"name": "temperature", "type": "int", "min": 20, "max": 120, "unit": "°C"},
    {"name": "minutes", "type": "float", "min": 1, "max": 60, "step": 0.5}],
  "objectives": [{"name": "yield", "goal": "maximize", "unit": "%"}],
  "stop": {"max_trials": 20},
  "seed": 1}' >/dev/null

while :; do
  answer=$(post /suggest '{"study": "reaction"}')
  case $answer in *'"done":true'*) break ;; esac
  id=$(echo "$answer" | field id)
  temperature=$(echo "$answer" | field temperature)
  minutes=$(echo "$answer" | field minutes)

  yield=$(LC_ALL=C awk "BEGIN { print 90 * exp(-(($temperature - 85) / 40)^2 - (($minutes - 20) / 30)^2) }")

  echo "trial $id: $temperature °C for $minutes minutes gives $yield%"
  post /observe "{\"study\": \"reaction\", \"trial\": $id, \"value\": $yield}" >/dev/null
done

curl --silent --show-error --fail-with-body "$url/studies/reaction/best"
