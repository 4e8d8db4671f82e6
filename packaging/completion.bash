#!/bin/bash
# Completion for lapse and lapse-run. It asks the commands themselves for their options, presets and keys.

_lapse_keys() {
  "$1" machines --schema | awk -F'"' '
    /^ *"[a-z_]+": \{/ { depth = (index($0, "\"") - 1) / 2; name[depth] = $2 }
    name[1] == "properties" && /"description": "/ && depth % 2 == 0 && depth > 2 {
      key = name[2]; for (at = 4; at <= depth; at += 2) key = key "." name[at]; print key "=" }'
}

_lapse() {
  local current=$2 previous=$3 asked=("$1") words
  local lapse=${1%-run}
  [ "$1" != "$lapse" ] || [ "$COMP_CWORD" = 1 ] || asked+=("${COMP_WORDS[1]}")
  case $previous in
    --machine | machines) words=$("$lapse" machines | cut -d' ' -f1) ;;
    --set) words=$(_lapse_keys "$lapse") && compopt -o nospace 2>/dev/null ;;
    *) words=$("${asked[@]}" --help 2>/dev/null | awk -v option="$previous" '$1 == option && $2 ~ /^[a-z0-9]+\|/ { gsub(/\|/, " ", $2); print $2 }') ;;
  esac
  if [[ $current == -* ]]; then
    words=$("${asked[@]}" --help 2>/dev/null | awk '/^  -/ { gsub(/,/, " ", $1); print $1 }')
  elif [ "$1" = "$lapse" ] && [ "$COMP_CWORD" = 1 ]; then
    words=$("$lapse" --help | awk '/^  [a-z]/ { print $1 }')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _lapse lapse lapse-run
