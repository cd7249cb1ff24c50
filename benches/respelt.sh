#!/usr/bin/env bash
# Proves each Ivy protocol of a folder as it is and respelt, and prints a Markdown table of CPU
# seconds, Z3's included. A respelt protocol has to be proved within three times the original's time
# or ten seconds, or the status is 1. Further arguments go to `force prove`.
set -u
if [ $# -lt 2 ]; then
    echo "usage: $0 FORCE_BINARY PROTOCOL_FOLDER [SEED [FLAG]...]" >&2
    exit 2
fi
force=$1 folder=$2 seed=${3:-1} flags=("${@:4}")
respell=$(dirname "$0")/../tests/respell/respell.py
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export LC_ALL=C
TIMEFORMAT='%U %S'

# Sets `result` and `seconds`.
prove() {
    { time "$force" prove "$1" "${flags[@]}" >/dev/null 2>"$scratch/log"; } 2>"$scratch/time"
    case $? in
        0) result=proved ;;
        1) grep -q '^Unsafe' "$scratch/log" && result=unsafe || result='not proved' ;;
        3) result='cut short' ;;
        *) result=error ;;
    esac
    seconds=$(awk '{ printf "%.1f", $1 + $2 }' "$scratch/time")
}

status=0
echo "| Protocol | Original | CPU seconds | Respelt | CPU seconds | In time |"
echo "|---|---|--:|---|--:|---|"
for protocol in "$folder"/*.ivy; do
    python3 -B "$respell" "$seed" "$protocol" >"$scratch/respelt.ivy" || exit 2
    prove "$protocol"
    first_result=$result first_seconds=$seconds
    prove "$scratch/respelt.ivy"
    if [ "$result" = proved ] &&
        awk "BEGIN { exit !($seconds <= 3 * $first_seconds || $seconds <= 10) }"; then
        in_time=yes
    else
        in_time=no status=1
    fi
    name=$(basename "$protocol" .ivy)
    echo "| \`$name\` | $first_result | $first_seconds | $result | $seconds | $in_time |"
done
exit $status
