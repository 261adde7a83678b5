# Bash completion for trackbench. The words come from the program's own --help and list.
_trackbench() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} path=("${COMP_WORDS[1]}") words=
  [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}
  [[ ${path[0]} == sick ]] && ((COMP_CWORD > 2)) && path+=("${COMP_WORDS[2]}")
  _trackbench_names() { "${COMP_WORDS[0]}" list "$1" | sed -n 's/^  \([^ ]*\).*/\1/p'; }
  if ((COMP_CWORD == 1)) || [[ $before == sick ]]; then
    words=$("$1" "${COMP_WORDS[@]:1:COMP_CWORD-1}" --help | sed -n '/^Subcommands/,/^$/s/^  \([a-z][a-z]*\).*/\1/p')
  elif [[ $word == -* ]]; then
    words=$("$1" "${path[@]}" --help 2>/dev/null | sed -n 's/^  \(-h,\)\?\(--[a-z-]*\).*/\2/p')
  elif [[ $before == --tracker ]]; then
    words=$(_trackbench_names trackers; _trackbench_names tracker-settings)
  elif [[ $before != --* && ${path[-1]} =~ ^(run|generate|stress|tune|emulate|check|list)$ ]]; then
    words=$(_trackbench_names suites; _trackbench_names scenarios)
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _trackbench trackbench
