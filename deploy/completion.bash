# Bash completion for waveport and waveport-server. It reads their --help, so it is never out of date.
# Newer versions of CLI11 indent the flags further, and write the headings in capitals.
# shellcheck shell=bash

_waveport() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} path=() help choices=
  local program=${COMP_WORDS[0]/#\~/$HOME}
  ((COMP_CWORD > 1)) && [[ ${COMP_WORDS[1]} != -* ]] && path=("${COMP_WORDS[1]}")
  help=$("$program" "${path[@]}" --help 2>/dev/null) || return 0
  if [[ $word == -* ]]; then
    choices=$(grep -oE '^ {2,10}-[^ ,]+(, *-[^ ,]+)*' <<<"$help" | tr , ' ')
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    choices=$(sed -nE "s/^ {2,10}$previous [A-Z]+:\{([^}]*)\}.*/\1/p" <<<"$help" | tr , ' ')
  elif [[ ${path[*]} == new ]] && ((COMP_CWORD == 2)); then
    choices=$("$program" new | cut -d ' ' -f 1)
  elif ((COMP_CWORD == ${#path[@]} + 1)); then
    choices=$(sed -nE '/^Subcommands:/I,/^$/s/^  ([a-z]+).*/\1/p' <<<"$help")
  fi
  # With no choices, the shell offers files.
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _waveport waveport waveport-server
