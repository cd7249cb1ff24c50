#!/usr/bin/env bash
# Proves each protocol of a folder with default flags, and prints a Markdown table.
# It needs GNU time. If cvc5 is on the PATH, it checks each certificate.
# Further arguments go to `force prove`.
set -u
if [ $# -lt 2 ]; then
    echo "usage: $0 FORCE_BINARY PROTOCOL_FOLDER [FLAG]..." >&2
    exit 2
fi
force=$1 folder=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

echo "| Protocol | Result | Seconds | MB | Lemmas | Queries that cvc5 accepts |"
echo "|---|---|--:|--:|--:|--:|"
shopt -s nullglob
for protocol in "$folder"/*.ivy "$folder"/*.pyv; do
    command time -f '%e %M' -o "$scratch/time" \
        "$force" prove "$protocol" --certificate "$scratch/proof.smt2" "$@" \
        >"$scratch/out" 2>"$scratch/log"
    status=$? lemmas='' accepted=''
    case $status in
        0) result=proved lemmas=$(grep -c '' "$scratch/out") ;;
        1) grep -q '^Unsafe' "$scratch/log" && result=unsafe || result='not proved' ;;
        3) result='cut short' ;;
        *) result=error ;;
    esac
    if [ $status = 0 ] && command -v cvc5 >/dev/null; then
        unsat=$(cvc5 --finite-model-find --e-matching --tlimit-per=60000 "$scratch/proof.smt2" |
            grep -cx unsat)
        accepted="$unsat of $(grep -cx '(check-sat)' "$scratch/proof.smt2")"
    fi
    cost=$(awk 'END { printf "%.1f | %d", $1, $2 / 1024 }' "$scratch/time")
    echo "| \`$(basename "$protocol")\` | $result | $cost | $lemmas | $accepted |"
done
